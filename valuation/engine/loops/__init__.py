"""The compiled code. It knows arrays only: no provision and no plan."""
