"""The fixed-point C core, through cffi. No other package touches the extension."""
