cdef extern from "tolerances.h":
    const double EPSILON "CONES_EPSILON"
    const double UNDERFLOW "CONES_UNDERFLOW"
    const double NEGLIGIBLE "CONES_NEGLIGIBLE"
    const double SINGULAR "CONES_SINGULAR"
    const double LEAST_MULTIPLIER "CONES_LEAST_MULTIPLIER"
    const double LARGEST_MULTIPLIER "CONES_LARGEST_MULTIPLIER"
