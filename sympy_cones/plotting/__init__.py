"""Pictures, through matplotlib. Only here do coordinates become floats."""
