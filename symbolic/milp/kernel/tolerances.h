/* The magnitudes that several modules of the kernel rely on. */

/* Twice the unit roundoff. A sum of k products of rounded data errs by less than
   (k + 4)·EPSILON times the sum of their magnitudes, plus UNDERFLOW. */
#define CONES_EPSILON 0x1p-52
#define CONES_UNDERFLOW 1e-200
/* An entry below the first counts as zero, and one below the second is no pivot. */
#define CONES_NEGLIGIBLE 1e-14
#define CONES_SINGULAR 1e-10
/* Multipliers outside this range count as zero, so that no product overflows or underflows. */
#define CONES_LEAST_MULTIPLIER 1e-30
#define CONES_LARGEST_MULTIPLIER 1e30
