"""From a load to the array, battery, inverter, controller and turbine."""
