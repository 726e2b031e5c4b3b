# A variable that lacks the named bound rests on its other, or on 0.
cpdef enum:
    BASIC
    AT_LOWER
    AT_UPPER
