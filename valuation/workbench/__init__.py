"""The workbench in the browser: pages over the API, on one folder of plans."""
