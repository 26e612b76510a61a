"""The discount rate test, schedules and pension expense."""
