/* Finding what is near each of a robot's balls. nearness.py describes the arrays, and does the same without a compiler. */

#include <math.h>

enum { CENTRE = 0, AXES = 3, HALF_SIZE = 12, IS_CYLINDER = 15, SHAPE_SIZE = 16 };

static inline double positive(double value) { return value > 0 ? value : 0; }

static inline double squared_distance(const double *a, const double *b) {
    double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return x * x + y * y + z * z;
}

/* This is zero inside the shape. */
static inline double squared_distance_to_shape(const double *point, const double *shape) {
    const double *axes = shape + AXES, *half = shape + HALF_SIZE;
    double dx = point[0] - shape[CENTRE], dy = point[1] - shape[CENTRE + 1], dz = point[2] - shape[CENTRE + 2];
    double x = axes[0] * dx + axes[1] * dy + axes[2] * dz;
    double y = axes[3] * dx + axes[4] * dy + axes[5] * dz;
    double z = positive(fabs(axes[6] * dx + axes[7] * dy + axes[8] * dz) - half[2]);
    if (shape[IS_CYLINDER]) {
        x = positive(sqrt(x * x + y * y) - half[0]);
        return x * x + z * z;
    }
    x = positive(fabs(x) - half[0]);
    y = positive(fabs(y) - half[1]);
    return x * x + y * y + z * z;
}

/* Put a ball round the centres from first to end, and return its radius. */
static double enclose(const double *centres, long first, long end, double *middle) {
    double furthest = 0;
    for (int axis = 0; axis < 3; axis++) {
        middle[axis] = 0;
        for (long ball = first; ball < end; ball++) middle[axis] += centres[3 * ball + axis];
        middle[axis] /= end - first;
    }
    for (long ball = first; ball < end; ball++) {
        double squared = squared_distance(centres + 3 * ball, middle);
        if (squared > furthest) furthest = squared;
    }
    return sqrt(furthest);
}

static inline int within(double squared, double reach) { return reach > 0 && squared < reach * reach; }

/* Write up to `most` rows of (sample, ball, other) into `found`, and return their number. */
long near(const double *centres, long samples, const long *firsts, long clusters, const double *shapes,
          long shape_count, const double *reach, const double *cluster_reach, long *found, long most) {
    long balls = firsts[clusters], count = 0;
    double middles[clusters][3], spreads[clusters];
    for (long sample = 0; sample < samples; sample++, centres += 3 * balls) {
        for (long one = 0; one < clusters; one++) spreads[one] = enclose(centres, firsts[one], firsts[one + 1], middles[one]);
        for (long one = 0; one < clusters; one++) {
            for (long two = one; two < clusters + shape_count; two++) {
                double furthest = cluster_reach[one * (clusters + shape_count) + two];
                if (furthest <= 0) continue;
                const double *shape = two < clusters ? 0 : shapes + SHAPE_SIZE * (two - clusters);
                if (shape ? !within(squared_distance_to_shape(middles[one], shape), furthest + spreads[one])
                          : !within(squared_distance(middles[one], middles[two]), furthest + spreads[one] + spreads[two]))
                    continue;
                long first = shape ? balls + two - clusters : firsts[two], end = shape ? first + 1 : firsts[two + 1];
                for (long ball = firsts[one]; ball < firsts[one + 1]; ball++) {
                    for (long other = first; other < end; other++) {
                        double squared = shape ? squared_distance_to_shape(centres + 3 * ball, shape)
                                               : squared_distance(centres + 3 * ball, centres + 3 * other);
                        if (!within(squared, reach[ball * (balls + shape_count) + other])) continue;
                        found[3 * count] = sample;
                        found[3 * count + 1] = ball;
                        found[3 * count + 2] = other;
                        if (++count == most) return count;
                    }
                }
            }
        }
    }
    return count;
}
