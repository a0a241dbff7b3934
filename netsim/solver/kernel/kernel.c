/* The solver's inner loops, on as many frequencies at once as a vector holds.
 *
 * They mirror cascading.py, terminations.py and nodal/elimination.py, which explain the methods; calls.py declares
 * the same structures. The ordering at the end stands in for SuperLU's in nodal/ordering.py.
 * The file is compiled once for each instruction set, and never with -ffast-math.
 */

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

typedef ptrdiff_t Index;
typedef double Real __attribute__((vector_size(8 * LANES)));
typedef int64_t Bits __attribute__((vector_size(8 * LANES)));
typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
typedef struct { Real re, im; } Complex;

/* How many of the wider instruction sets in build.py this processor has. */
int netsim_level(void) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") ? 2 : 1;
#endif
    return 0;
}

static inline Real all(double x) { return x - (Real){0}; }
static inline Real pick(Bits where, Real a, Real b) { return (Real)((where & (Bits)a) | (~where & (Bits)b)); }
static inline Real larger(Real a, Real b) { return pick((Bits)(a > b), a, b); }
static inline Real smaller(Real a, Real b) { return pick((Bits)(a < b), a, b); }
static inline Real size_of(Complex a) { return (Real)((Bits)a.re & INT64_MAX) + (Real)((Bits)a.im & INT64_MAX); }
static inline Complex constant(const double *x) { return (Complex){all(x[0]), all(x[1])}; }
static inline Complex scaled(Complex a, Real x) { return (Complex){a.re * x, a.im * x}; }
static inline Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }

static inline Real root(Real x) {
    for (int lane = 0; lane < LANES; lane++) x[lane] = __builtin_sqrt(x[lane]);
    return x;
}

static inline Complex times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline Complex plus_product(Complex x, Complex a, Complex b) {
    return (Complex){x.re + a.re * b.re - a.im * b.im, x.im + a.re * b.im + a.im * b.re};
}

static inline Complex minus_product(Complex x, Complex a, Complex b) {
    return (Complex){x.re - a.re * b.re + a.im * b.im, x.im - a.re * b.im - a.im * b.re};
}

/* Lanes past the last point repeat it. */
static inline Real load(const double *from, Index step, Index count) {
    Real x = {0};
    if (count >= LANES) {
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) x[lane] = from[step * lane];
    } else {
        for (int lane = 0; lane < LANES; lane++) x[lane] = from[step * (lane < count ? lane : count - 1)];
    }
    return x;
}

static inline void store(double *to, Index step, Index count, Real x) {
    if (step == 1 && count >= LANES) __builtin_memcpy(to, &x, sizeof x);
    else for (int lane = 0; lane < LANES && lane < count; lane++) to[step * lane] = x[lane];
}

static inline void store_complex(double *to, Index step, Index count, Complex x) {
    if (count < LANES) {
        store(to, 2 * step, count, x.re);
        store(to + 1, 2 * step, count, x.im);
        return;
    }
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) *(Pair *)(to + 2 * step * lane) = (Pair){x.re[lane], x.im[lane]};
}

/* Cascades ---------------------------------------------------------------------------------------------------- */

enum { LINE, SERIES_IMPEDANCE, SHUNT_IMPEDANCE, SERIES_ADMITTANCE, SHUNT_ADMITTANCE, SERIES_BRANCH, SHUNT_BRANCH };

#define SMALLEST_SCALE 1e-280
#define NEARLY_BLOCKING 1e-10

/* Each member is a complex number. A line has a delay and an impedance. A lumped one-port's v or u is
 * first·ω + second, and the other is 1. A branch is the `first` links after it, shorted at their end if `second`. */
typedef struct { double kind[2], first[2], second[2]; } Link;
/* Each trial has `count` links of its own, and all have the same frequencies. `ports` is 0 unless z1 and z2 terminate
 * it. The result is then S or, if any entries are `wanted`, a row of the sizes of each. */
typedef struct {
    const Link *links;
    const double *f;
    const Index *wanted;
    double *result;
    Index trials, count, points, ports, wanted_count;
    double ohms, z1, z2;
} Chain;

#define INLINED static inline __attribute__((always_inline))

static inline Complex times_j(Complex a, double x) { return (Complex){a.im * -x, a.re * x}; }

/* A factor, or NaN where what it scales has vanished or cannot be trusted. */
static inline Real checked(Real factor, Real size, Bits doubtful) {
    return pick((Bits)(size > SMALLEST_SCALE) & ~doubtful, factor, all(__builtin_nan("")));
}

/* S of the entries `x` of a TwoPort, between two resistances. */
INLINED void terminate(const Complex *x, double z1, double z2, Complex *s) {
    const Real through = all(2 * __builtin_sqrt(z1 * z2));
    const Complex one = {all(1), all(0)};
    Complex i1 = plus(times_j(x[2], -z2), x[3]), i2 = plus(times_j(x[2], -z1), x[0]);
    Complex below = plus(plus(scaled(i1, all(z1)), times_j(x[1], 1)), scaled(x[0], all(z2)));
    /* Shrunk, or its square could overflow. At the pole of an active circuit, it is mere round-off. */
    Real size = size_of(below), shrink = checked(1 / size, size, (Bits)(size < 1e-14 * z1 * size_of(i1)));
    below = scaled(below, shrink);
    Complex over = scaled((Complex){below.re, -below.im}, shrink / (below.re * below.re + below.im * below.im));
    s[0] = minus_product(one, scaled(i1, all(2 * z1)), over), s[1] = times(scaled(x[5], through), over);
    s[2] = times(scaled(x[4], through), over), s[3] = minus_product(one, scaled(i2, all(2 * z2)), over);
}

/* Taylor series of the half angle, after whole turns are taken off. */
static inline void sine_and_cosine(Real turns, Real *sine, Real *cosine) {
    const double rounder = 0x1.8p52;
    Real half = (turns - ((turns + rounder) - rounder)) * 3.14159265358979323846, square = half * half;
    double factorial = 51090942171709440000.0; /* 21! */
    Real s = all(1 / factorial), c = all(21 / factorial);
#pragma GCC unroll 10
    for (int n = 19; n > 0; n -= 2) {
        factorial /= (n + 1) * (n + 2);
        s = 1 / factorial - s * square;
        c = n / factorial - c * square;
    }
    s *= half;
    *sine = 2 * s * c;
    *cosine = 1 - 2 * s * s;
}

typedef struct { Complex a, b, c, d, scale; } Product;
typedef struct { Complex v, u; } OnePort;

INLINED Product rescaled(Product x, double ohms) {
    Real size = size_of(x.a) + size_of(x.b) * (1 / ohms) + size_of(x.c) * ohms + size_of(x.d);
    Real by = checked(1 / size, size, (Bits){0});
    return (Product){scaled(x.a, by), scaled(x.b, by), scaled(x.c, by), scaled(x.d, by), scaled(x.scale, by)};
}

static void branch(const Link *link, const Real *f, double ohms, OnePort *seen);

INLINED Product product(const Link *link, Index count, Real f, double ohms) {
    const Real omega = f * 6.28318530717958647692;
    Complex a = {all(1), all(0)}, b = {all(0), all(0)}, c = b, d = a, scale = a;
    for (const Link *end = link + count, *last_rescaled = link; link < end; link++) {
        Complex x = {omega * link->first[0] + link->second[0], all(link->second[1])}, old_a = a, old_c = c;
        switch ((int)link->kind[0]) {
        case LINE: {
            Real sine, cosine;
            sine_and_cosine(f * link->first[0], &sine, &cosine);
            Real series = sine * link->second[0], shunt = sine * (-1 / link->second[0]);
            a = plus(scaled(a, cosine), scaled(b, shunt)), b = plus(scaled(old_a, series), scaled(b, cosine));
            c = plus(scaled(c, cosine), scaled(d, shunt)), d = plus(scaled(old_c, series), scaled(d, cosine));
            break;
        }
        case SERIES_IMPEDANCE:
            b = plus_product(b, a, x), d = plus_product(d, c, x);
            break;
        case SHUNT_ADMITTANCE:
            a = plus_product(a, b, x), c = plus_product(c, d, x);
            break;
        case SHUNT_IMPEDANCE:
            a = plus_product(b, a, x), b = times(b, x), c = plus_product(d, c, x), d = times(d, x);
            scale = times(scale, x);
            break;
        case SERIES_ADMITTANCE:
            b = plus_product(a, b, x), a = times(a, x), d = plus_product(c, d, x), c = times(c, x);
            scale = times(scale, x);
            break;
        default: {
            OnePort seen;
            branch(link, &f, ohms, &seen);
            Complex v = seen.v, u = seen.u;
            if (link->kind[0] == SERIES_BRANCH) {
                b = plus_product(times(b, u), a, v), a = times(a, u), d = plus_product(times(d, u), c, v);
                c = times(c, u), scale = times(scale, u);
            } else {
                a = plus_product(times(a, v), b, u), b = times(b, v), c = plus_product(times(c, v), d, u);
                d = times(d, v), scale = times(scale, v);
            }
            link += (Index)link->first[0];
        }
        }
        if (link - last_rescaled >= 15) {
            Product x = rescaled((Product){a, b, c, d, scale}, ohms);
            a = x.a, b = x.b, c = x.c, d = x.d, scale = x.scale, last_rescaled = link + 1;
        }
    }
    return (Product){a, b, c, d, scale};
}

static void branch(const Link *link, const Real *f, double ohms, OnePort *seen) {
    Product x = product(link + 1, (Index)link->first[0], *f, ohms);
    Complex v = link->second[0] ? x.b : x.a, u = link->second[0] ? x.d : x.c;
    Real of_v = size_of(v) * (1 / ohms), of_u = size_of(u), least = smaller(of_v, of_u);
    Real by = checked(all(1), of_v + of_u, (Bits)(least > 0) & (Bits)(least < NEARLY_BLOCKING * (of_v + of_u)));
    *seen = (OnePort){scaled(v, by), scaled(u, by)};
}

/* Unless the chain is terminated, the rows of the result are a, b, c, d and the scale of a reciprocal TwoPort. */
static void cascade(const Chain *chain, Index trial, Index first, Index last) {
    const Index row = chain->trials * chain->points, entries = chain->ports * chain->ports;
    for (Index point = first; point < last; point += LANES) {
        Index count = last - point, at = trial * chain->points + point;
        Real f = load(chain->f + point, 1, count);
        Product x = product(chain->links + trial * chain->count, chain->count, f, chain->ohms);
        if (!chain->ports) x = rescaled(x, chain->ohms);
        if (chain->ports == 1) x.b = x.d = (Complex){all(0), all(0)}; /* Which leaves the far end open. */
        Complex rows[] = {x.a, x.b, x.c, x.d, x.scale, x.scale}, s[4];
        if (!chain->ports) {
#pragma GCC unroll 5
            for (Index n = 0; n < 5; n++) store_complex(chain->result + 2 * (n * row + at), 1, count, rows[n]);
            continue;
        }
        terminate(rows, chain->z1, chain->z2, s);
        for (Index n = 0; n < chain->wanted_count; n++) {
            Complex entry = s[chain->wanted[n]];
            store(chain->result + n * row + at, 1, count, root(entry.re * entry.re + entry.im * entry.im));
        }
        for (Index n = 0; !chain->wanted_count && n < entries; n++)
            store_complex(chain->result + 2 * (entries * at + n), entries, count, s[n]);
    }
}

int netsim_cascade(const Chain *chain, Index first, Index last) {
    for (Index trial = 0; trial < chain->trials; trial++) cascade(chain, trial, first, last);
    return 0;
}

/* The entries of a TwoPort, each real or complex and with a step of 0 if it is constant, between two resistances. */
typedef struct { const double *values; Index step, is_complex; } Entry;
typedef struct { const Entry *entries; double *s; double z1, z2; } Ends;

static inline Complex entry_at(Entry x, Index point, Index count) {
    const double *at = x.values + point * x.step;
    return (Complex){load(at, x.step, count), x.is_complex ? load(at + 1, x.step, count) : all(0)};
}

int netsim_terminate(const Ends *ends, Index first, Index last) {
    for (Index point = first; point < last; point += LANES) {
        Complex x[6], s[4];
#pragma GCC unroll 6
        for (int n = 0; n < 6; n++) x[n] = entry_at(ends->entries[n], point, last - point);
        terminate(x, ends->z1, ends->z2, s);
#pragma GCC unroll 4
        for (int n = 0; n < 4; n++) store_complex(ends->s + 2 * (4 * point + n), 4, last - point, s[n]);
    }
    return 0;
}

/* Elimination ------------------------------------------------------------------------------------------------- */

#define ROUNDINGS_IN_A_STAMP 3
#define NARROWEST_PANEL 4
#define WIDEST_PANEL 16
#define ROWS_AT_ONCE 4

/* Steps are counted in doubles. */
typedef struct { const double *data; Index rows, row_step, point_step, is_complex; } Table;
typedef struct { Index slot, source, sum; } Stamp;
typedef struct { Index row, column; } Sum;
/* An entry left of the diagonal: its column, its slot, and that of its mirror image in the diagonal, or -1. */
typedef struct { Index pivot, slot, mirror; } Multiplier;

typedef struct {
    Index pivots, ports, symmetric, table_count, source_count, stamp_count, sum_count, points;
    const Index *starts, *others, *border;
    const Stamp *stamps;
    const Sum *sums;
    const Table *tables;
    const double *factors, *constants, *stamp_sizes, *drive;
    double *s, *growth, *cancellation, *kept;
} Job;

typedef struct {
    Complex *entries, *sources, *inverses, *v, *w;
    Real *stamp_sizes, *summed_sizes;
    Multiplier *multipliers;
    Index *slot_of, *multiplier_starts, *panel_widths;
} Work;

/* A panel is a run of pivots of a symmetric matrix whose rows have the same columns beyond it: part of a supernode.
 * Gives its width at its last pivot, and 0 elsewhere. */
static void find_panels(const Job *job, Index *widths) {
    const Index *starts = job->starts;
    for (Index k = 0, width = 1; k < job->pivots; k++, width++) {
        Index beyond = starts[k + 1] - starts[k] - 1;
        int goes_on = k + 1 < job->pivots && width < WIDEST_PANEL && starts[k + 2] - starts[k + 1] == beyond
            && job->others[starts[k] + 1] == k + 1;
        widths[k] = job->symmetric && !goes_on && width >= NARROWEST_PANEL && beyond >= 2 * ROWS_AT_ONCE ? width : 0;
        if (!goes_on) width = 0;
    }
}

/* Sorts the columns' entries into rows, but for those beyond a panel. */
static void find_multipliers(const Job *job, const Work *work) {
    const Index size = job->pivots + job->ports, *starts = job->starts, *others = job->others;
    const Index *columns = job->symmetric ? starts : starts + size, skipped = job->symmetric;
    Index *row_starts = work->multiplier_starts;
    for (Index i = 0; i < size + 2; i++) row_starts[i] = 0;
    Index *ends = work->slot_of; /* Free until the first row is factored. */
    for (Index k = 0; k < job->pivots; k++) {
        ends[k] = columns[k + 1];
        for (Index n = 0; n < work->panel_widths[k]; n++) ends[k - n] = columns[k - n] + 1 + n;
    }
    for (Index k = 0; k < job->pivots; k++)
        for (Index slot = columns[k] + skipped; slot < ends[k]; slot++) row_starts[others[slot] + 2]++;
    for (Index i = 2; i < size + 2; i++) row_starts[i] += row_starts[i - 1];
    for (Index k = 0; k < job->pivots; k++)
        for (Index slot = columns[k] + skipped, mirror = starts[k]; slot < ends[k]; slot++) {
            Index i = others[slot];
            while (mirror + 1 < starts[k + 1] && others[mirror] < i) mirror++;
            work->multipliers[row_starts[i + 1]++] = (Multiplier){k, slot, others[mirror] == i ? mirror : -1};
        }
}

static void assemble(const Job *job, const Work *work, Index slots, Index point, Index count) {
    Complex *source = work->sources;
    for (const Table *table = job->tables; table < job->tables + job->table_count; table++)
        for (Index row = 0; row < table->rows; row++, source++) {
            const double *from = table->data + row * table->row_step + point * table->point_step;
            source->re = load(from, table->point_step, count);
            source->im = table->is_complex ? load(from + 1, table->point_step, count) : all(0);
        }
    for (Index slot = 0; slot < slots; slot++) work->entries[slot] = constant(job->constants + 2 * slot);
    for (Index n = 0; n < job->sum_count; n++) work->stamp_sizes[n] = all(job->stamp_sizes[n]);
    for (Index n = 0; n < job->stamp_count; n++) {
        Stamp stamp = job->stamps[n];
        Complex y = times(constant(job->factors + 2 * n), work->sources[stamp.source]);
        work->entries[stamp.slot] = plus(work->entries[stamp.slot], y);
        if (stamp.sum >= 0) work->stamp_sizes[stamp.sum] += size_of(y);
    }
}

/* The larger of `summed` and what pivot k brings to a later one, to which `share` ties it. */
static inline Real summed_with(const Job *job, const Work *work, Real summed, Index k, Real share) {
    Real carried = smaller(share, all(1)) * work->summed_sizes[k];
    return larger(summed, larger(carried, share * size_of(work->entries[job->starts[k]])));
}

/* All updates that a panel makes beyond itself. They are summed in registers, so an entry is fetched only once. */
static void spread_panel(const Job *job, const Work *work, Index last, Index width) {
    const Index *starts = job->starts, *others = job->others, *beyond = others + starts[last] + 1;
    const Index count = starts[last + 1] - starts[last] - 1;
    Complex *x = work->entries, *tails[WIDEST_PANEL], left[WIDEST_PANEL][ROWS_AT_ONCE];
    for (Index n = 0; n < width; n++) tails[n] = x + starts[last - n + 1] - count;
    for (Index top = 0; top < count; top += ROWS_AT_ONCE) {
        Index slots[ROWS_AT_ONCE];
        for (Index r = 0; r < ROWS_AT_ONCE; r++) {
            Index i = top + r < count ? top + r : top;
            Real *summed = work->summed_sizes + beyond[i];
            slots[r] = starts[beyond[i]];
            for (Index n = 0; n < width; n++) {
                left[n][r] = times(tails[n][i], x[starts[last - n]]);
                *summed = summed_with(job, work, *summed, last - n, size_of(tails[n][i]) * size_of(tails[n][i]));
            }
        }
        for (Index j = top; j < count; j++) {
            Complex sums[ROWS_AT_ONCE] = {0};
            for (Index n = 0; n < width; n++)
#pragma GCC unroll 4
                for (Index r = 0; r < ROWS_AT_ONCE; r++) sums[r] = minus_product(sums[r], left[n][r], tails[n][j]);
#pragma GCC unroll 4
            for (Index r = 0; r < ROWS_AT_ONCE; r++) {
                if (top + r > j) break;
                while (others[slots[r]] != beyond[j]) slots[r]++;
                x[slots[r]] = plus(x[slots[r]], sums[r]);
            }
        }
    }
}

/* Row by row, so that the entries being changed stay in the cache. Returns the cancellation. */
static Real factor(const Job *job, const Work *work) {
    const Index *restrict starts = job->starts, *restrict others = job->others;
    Index *restrict slot_of = work->slot_of, pivots = job->pivots;
    Complex *restrict x = work->entries;
    Real cancellation = all(0);
    for (Index i = 0; i < pivots + job->ports; i++)
        work->summed_sizes[i] = i < pivots ? larger(work->stamp_sizes[i], all(1)) : all(1);
    for (Index i = 0; i < pivots + job->ports; i++) {
        const Multiplier *first = work->multipliers + work->multiplier_starts[i];
        const Multiplier *last = work->multipliers + work->multiplier_starts[i + 1];
        for (Index slot = starts[i]; slot < starts[i + 1]; slot++) slot_of[others[slot]] = slot;
        for (const Multiplier *m = first; m < last; m++) slot_of[m->pivot] = m->slot;
        for (Index j = 0; i >= pivots && j < job->ports; j++)
            slot_of[pivots + j] = job->border[(i - pivots) * job->ports + j];
        Real summed = work->summed_sizes[i];
        for (const Multiplier *m = first; m < last; m++) {
            Index k = m->pivot, from = job->symmetric ? m->slot : starts[k] + 1, to = starts[k + 1];
            Complex left = x[m->slot];
            if (job->symmetric) left = times(left, x[starts[k]]);
            else x[m->slot] = times(left, work->inverses[k]);
            for (Index slot = from; slot < to; slot++) {
                Complex *target = x + slot_of[others[slot]];
                *target = minus_product(*target, left, x[slot]);
            }
            if (m->mirror >= 0) summed = summed_with(job, work, summed, k, size_of(x[m->slot]) * size_of(x[m->mirror]));
        }
        if (i >= pivots) continue;
        Complex pivot = x[starts[i]];
        Complex inverse = scaled((Complex){pivot.re, -pivot.im}, 1 / (pivot.re * pivot.re + pivot.im * pivot.im));
        for (Index slot = starts[i] + 1; slot < starts[i + 1]; slot++) x[slot] = times(x[slot], inverse);
        work->inverses[i] = inverse;
        work->summed_sizes[i] = summed;
        cancellation += summed * (size_of(inverse) + 1e-90);
        if (work->panel_widths[i]) spread_panel(job, work, i, work->panel_widths[i]);
    }
    return cancellation;
}

/* Finds one unknown from those after it. Returns the sum of the terms' squares. */
static inline Real substitute(const Job *job, const Complex *x, Index from, Index to, Complex *v, Index k) {
    Complex sum = {all(0), all(0)};
    Real squares = all(0);
    for (Index slot = from; slot < to; slot++) {
        Complex term = times(x[slot], v[job->others[slot]]);
        sum.re -= term.re, sum.im -= term.im, squares += term.re * term.re + term.im * term.im;
    }
    v[k] = sum;
    return squares;
}

static Real growth(const Job *job, const Work *work) {
    const Index *upper = job->starts, *lower = upper + job->pivots + job->ports;
    const Complex *x = work->entries;
    Complex *v = work->v, *w = job->symmetric ? v : work->w;
    Real sum = all(0);
    for (Index j = 0; j < job->ports; j++) v[job->pivots + j] = w[job->pivots + j] = constant(job->drive + 2 * j);
    for (Index k = job->pivots - 1; k >= 0; k--) {
        Real terms = substitute(job, x, upper[k] + 1, upper[k + 1], v, k);
        if (!job->symmetric) terms = root(terms * substitute(job, x, lower[k], lower[k + 1], w, k));
        sum += size_of(x[upper[k]]) * terms;
    }
    for (Index n = 0; n < job->sum_count; n++)
        sum += ROUNDINGS_IN_A_STAMP * work->stamp_sizes[n] * size_of(w[job->sums[n].row])
            * size_of(v[job->sums[n].column]);
    return sum;
}

static void *allocate(Index count, size_t size, int *failed) {
    void *memory = NULL;
    *failed |= posix_memalign(&memory, sizeof(Real), (count ? count : 1) * size);
    return memory;
}

/* `scratch` has room for a Complex in each slot, and for one more to align them. Returns 0, or else memory ran out. */
int netsim_eliminate(const Job *job, Index first, Index last, char *scratch) {
    Index size = job->pivots + job->ports, slots = job->starts[2 * size], entries = job->ports * job->ports;
    int failed = 0;
    Work work;
    work.entries = (Complex *)(scratch + -(uintptr_t)scratch % sizeof(Real));
    work.sources = allocate(job->source_count, sizeof(Complex), &failed);
    work.inverses = allocate(job->pivots, sizeof(Complex), &failed);
    work.v = allocate(size, sizeof(Complex), &failed);
    work.w = allocate(size, sizeof(Complex), &failed);
    work.stamp_sizes = allocate(job->sum_count, sizeof(Real), &failed);
    work.summed_sizes = allocate(size, sizeof(Real), &failed);
    work.slot_of = allocate(size, sizeof(Index), &failed);
    work.multipliers = allocate(slots, sizeof(Multiplier), &failed);
    work.multiplier_starts = allocate(size + 2, sizeof(Index), &failed);
    work.panel_widths = allocate(job->pivots, sizeof(Index), &failed);
    if (!failed) find_panels(job, work.panel_widths), find_multipliers(job, &work);
    for (Index point = first; point < last && !failed; point += LANES) {
        Index count = last - point;
        assemble(job, &work, slots, point, count);
        store(job->cancellation + point, 1, count, factor(job, &work));
        store(job->growth + point, 1, count, growth(job, &work));
        for (Index n = 0; n < entries; n++)
            store_complex(job->s + 2 * (point * entries + n), entries, count, work.entries[job->border[n]]);
        for (Index slot = 0; job->kept && slot < slots; slot++)
            store_complex(job->kept + 2 * (slot * job->points + point), 1, count, work.entries[slot]);
    }
    free(work.sources), free(work.inverses), free(work.v), free(work.w);
    free(work.stamp_sizes), free(work.summed_sizes), free(work.slot_of), free(work.multipliers);
    free(work.multiplier_starts), free(work.panel_widths);
    return failed;
}

/* Ordering a small matrix, which is held in full ---------------------------------------------------------------- */

/* The place of each pivot by minimum degree. The unknowns from `pivots` up to `size` count as neighbours only. */
static void minimum_degree(char *joined, Index *degrees, Index *neighbours, Index pivots, Index size, Index *places) {
    for (Index i = 0; i < pivots; i++) {
        places[i] = -1, joined[i * size + i] = 1;
        for (Index j = 0; j < size; j++) degrees[i] += joined[i * size + j];
    }
    for (Index place = 0; place < pivots; place++) {
        Index k = -1, count = 0;
        for (Index i = 0; i < pivots; i++)
            if (places[i] < 0 && (k < 0 || degrees[i] < degrees[k])) k = i;
        places[k] = place;
        for (Index j = 0; j < size; j++)
            if (j != k && joined[k * size + j]) neighbours[count++] = j;
        for (Index m = 0; m < count && neighbours[m] < pivots; m++) {
            char *row = joined + neighbours[m] * size;
            row[k] = 0, degrees[neighbours[m]]--;
            for (Index n = 0; n < count; n++) degrees[neighbours[m]] += !row[neighbours[n]], row[neighbours[n]] = 1;
        }
    }
}

static inline double square_of(double _Complex x) { return __real__ x * __real__ x + __imag__ x * __imag__ x; }

/* Eliminates the columns in turn, each with its diagonal entry or else with the sparsest row that will do.
 * Returns whether each has a pivot. */
static int pivot_rows(double _Complex *x, Index *columns, Index size, double threshold, Index *places) {
    for (Index i = 0; i < size; i++) places[i] = -1;
    for (Index k = 0; k < size; k++) {
        double least = 0;
        for (Index i = 0; i < size; i++)
            if (places[i] < 0 && square_of(x[i * size + k]) > least) least = square_of(x[i * size + k]);
        least *= threshold * threshold;
        if (!(0 < least && least < 1e300)) return 0;
        Index pivot = places[k] < 0 && square_of(x[k * size + k]) >= least ? k : -1, fewest = size, count = 0;
        for (Index i = 0, search = pivot < 0; search && i < size; i++) {
            if (places[i] >= 0 || !(square_of(x[i * size + k]) >= least)) continue;
            Index entries = 0;
            for (Index j = k + 1; j < size; j++) entries += x[i * size + j] != 0;
            if (entries < fewest) pivot = i, fewest = entries;
        }
        places[pivot] = k;
        for (Index j = k + 1; j < size; j++)
            if (x[pivot * size + j] != 0) columns[count++] = j;
        for (Index i = 0; i < size; i++) {
            if (places[i] >= 0 || x[i * size + k] == 0) continue;
            double _Complex ratio = x[i * size + k] / x[pivot * size + k];
            for (Index n = 0; n < count; n++) x[i * size + columns[n]] -= ratio * x[pivot * size + columns[n]];
        }
    }
    return 1;
}

/* `entries` holds `count` rows and then their columns; `places` gets those of the pivots' rows and then of their
 * columns. Without `values`, pivots stay on the diagonal. Returns 0, 1 if memory ran out, or 2 if it is singular. */
int netsim_order(const Index *entries, const double _Complex *values, Index count, Index pivots, Index size,
                 double threshold, Index *places) {
    char *joined = calloc(pivots * size + 1, 1);
    Index *lists = calloc(2 * size + 1, sizeof(Index)), *column_places = places + pivots;
    double _Complex *x = calloc(values ? pivots * pivots + 1 : 1, sizeof *x);
    int status = !(joined && lists && x);
    for (Index n = 0; n < count && !status; n++) {
        Index i = entries[n], j = entries[count + n];
        if (i < pivots) joined[i * size + j] = 1;
        if (j < pivots) joined[j * size + i] = 1;
    }
    if (!status) minimum_degree(joined, lists, lists + size, pivots, size, column_places);
    for (Index n = 0; n < count && values && !status; n++) {
        Index i = entries[n], j = entries[count + n];
        if (i < pivots && j < pivots) x[column_places[i] * pivots + column_places[j]] += values[n];
    }
    if (values && !status && !pivot_rows(x, lists + size, pivots, threshold, lists)) status = 2;
    for (Index i = 0; i < pivots && !status; i++) places[i] = values ? lists[column_places[i]] : column_places[i];
    free(joined), free(lists), free(x);
    return status;
}
