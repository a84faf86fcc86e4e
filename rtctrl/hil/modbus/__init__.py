"""The same link over Modbus TCP."""
