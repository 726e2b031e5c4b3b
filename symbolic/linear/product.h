/* The matrix product for one instruction set. arithmetic.h includes this once for each, with
   NAME, TARGET, LANES (doubles in a vector) and the tile of TILE_ROWS by TILE_VECTORS vectors
   that fills its registers. */

#define TILE_COLUMNS (LANES * TILE_VECTORS)
#define VECTOR NAME(vector)
typedef double VECTOR __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

/* One tile of C, of which rows by columns exist, plus rows of A times the packed panel. */
TARGET static inline void NAME(tile)(index_t rows, index_t columns, index_t depth, Block a,
                                     const double *panel, Block c, Modulus m)
{
    VECTOR sum[TILE_ROWS][TILE_VECTORS];
    const double *row[TILE_ROWS];
    for (int i = 0; i < TILE_ROWS; i++) {
        row[i] = a.at + (i < rows ? i : 0) * a.stride;
        for (int v = 0; v < TILE_VECTORS; v++)
            sum[i][v] = (VECTOR){0};
    }
    for (index_t t = 0; t < depth; t++) {
        const VECTOR *b = (const VECTOR *)(panel + t * TILE_COLUMNS);
        for (int i = 0; i < TILE_ROWS; i++)
            for (int v = 0; v < TILE_VECTORS; v++)
                sum[i][v] += row[i][t] * b[v];
    }
    VECTOR spilled[TILE_ROWS][TILE_VECTORS];
    for (int i = 0; i < TILE_ROWS; i++)
        for (int v = 0; v < TILE_VECTORS; v++)
            spilled[i][v] = sum[i][v];
    for (index_t i = 0; i < rows; i++) {
        double *out = c.at + i * c.stride;
        index_t j = 0;
        for (; j + LANES <= columns; j += LANES) {
            VECTOR x = *(VECTOR *)(out + j) + spilled[i][j / LANES];
            *(VECTOR *)(out + j) = REDUCED(x, m);
        }
        for (; j < columns; j++)
            out[j] = reduced(out[j] + ((double *)spilled[i])[j], m);
    }
}

TARGET static void NAME(wide)(index_t rows, index_t columns, index_t depth, double sign, Block a,
                              Block b, Block c, Modulus m)
{
    double panel[DEPTH * TILE_COLUMNS] __attribute__((aligned(64)));
    for (index_t j = 0; j < columns; j += TILE_COLUMNS) {
        index_t width = smaller(TILE_COLUMNS, columns - j);
        for (index_t t = 0; t < depth; t++) {
            const double *from = b.at + t * b.stride + j;
            double *to = panel + t * TILE_COLUMNS;
            if (width == TILE_COLUMNS)
                for (int v = 0; v < TILE_VECTORS; v++)
                    ((VECTOR *)to)[v] = sign * ((const VECTOR *)from)[v];
            else
                for (int v = 0; v < TILE_COLUMNS; v++)
                    to[v] = v < width ? sign * from[v] : 0;
        }
        for (index_t i = 0; i < rows; i += TILE_ROWS)
            NAME(tile)(smaller(TILE_ROWS, rows - i), width, depth, from_entry(a, i, 0), panel,
                       from_entry(c, i, j), m);
    }
}

/* C += A x for one column, by dot products: a tile would be mostly padding. Each lane of a
   sum gets at most DEPTH terms, and is reduced before the lanes are added. */
TARGET static void NAME(column)(index_t rows, index_t depth, Block a, const double *x, Block c,
                                Modulus m)
{
    for (index_t i = 0; i < rows; i += 4) {
        const double *row[4];
        VECTOR sum[4];
        double rest[4];
        for (int r = 0; r < 4; r++) {
            row[r] = a.at + (i + r < rows ? i + r : i) * a.stride;
            sum[r] = (VECTOR){0};
            rest[r] = 0;
        }
        index_t t = 0;
        for (; t + LANES <= depth; t += LANES)
            for (int r = 0; r < 4; r++)
                sum[r] += *(const VECTOR *)(row[r] + t) * *(const VECTOR *)(x + t);
        for (; t < depth; t++)
            for (int r = 0; r < 4; r++)
                rest[r] += row[r][t] * x[t];
        for (int r = 0; r < 4; r++) {
            VECTOR lanes = REDUCED(sum[r], m);
            for (int v = 0; v < LANES; v++)
                rest[r] += lanes[v];
        }
        for (int r = 0; r < smaller(4, rows - i); r++)
            c.at[(i + r) * c.stride] = reduced(c.at[(i + r) * c.stride] + rest[r], m);
    }
}

static void NAME(product)(index_t rows, index_t columns, index_t depth, double sign, Block a,
                          Block b, Block c, Modulus m)
{
    double x[DEPTH * LANES] __attribute__((aligned(64)));
    int narrow = columns <= NARROW;
    index_t step = narrow ? DEPTH * LANES : DEPTH;
    for (index_t t = 0; t < depth; t += step) {
        index_t count = smaller(step, depth - t);
        if (!narrow)
            NAME(wide)(rows, columns, count, sign, from_entry(a, 0, t), from_entry(b, t, 0), c, m);
        for (index_t j = 0; narrow && j < columns; j++) {
            for (index_t s = 0; s < count; s++)
                x[s] = sign * b.at[(t + s) * b.stride + j];
            NAME(column)(rows, count, from_entry(a, 0, t), x, from_entry(c, 0, j), m);
        }
    }
}

#undef NAME
#undef TARGET
#undef LANES
#undef TILE_ROWS
#undef TILE_VECTORS
#undef TILE_COLUMNS
#undef VECTOR
