"""Gas networks: data, physics, the GasLib reader and bounds. Bar, kg/s, metres, kelvin and MW throughout."""
