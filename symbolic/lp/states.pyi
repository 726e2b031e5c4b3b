BASIC: int
AT_LOWER: int
AT_UPPER: int
