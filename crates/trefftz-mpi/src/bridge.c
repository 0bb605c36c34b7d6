/* What the Rust side needs of MPI and MUMPS, in plain types. MPI's errors end all ranks by default. */

#include <stdint.h>
#include <stdlib.h>
#include <time.h>

#include <dmumps_c.h>
#include <mpi.h>

_Static_assert(sizeof(MUMPS_INT) == sizeof(int32_t), "MUMPS must have 32-bit indices");

/* The MUMPS users' guide counts from one. */
#define ICNTL(i) icntl[(i) - 1]
#define CNTL(i) cntl[(i) - 1]
#define INFO(i) info[(i) - 1]
#define INFOG(i) infog[(i) - 1]

enum job { END = -2, START = -1, ANALYSE = 1, FACTORISE = 2, SOLVE = 3 };

/* A rank that has failed waits here, where it cannot be taken for one that is still at work. */
static MPI_Comm failures;

/* Writes the rank, the number of ranks, and the number of those on this machine. */
void trefftz_start(int32_t place[3]) {
    int provided, rank, ranks, on_machine;
    MPI_Comm machine;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &on_machine);
    MPI_Comm_free(&machine);
    MPI_Comm_dup(MPI_COMM_WORLD, &failures);
    place[0] = rank, place[1] = ranks, place[2] = on_machine;
}

void trefftz_finish(void) { MPI_Finalize(); }

void trefftz_abort(int32_t status) { MPI_Abort(MPI_COMM_WORLD, status); }

/* Whether all ranks call this within some seconds. */
int32_t trefftz_all_fail(double seconds) {
    const struct timespec pause = {0, 1000000};
    const double end = MPI_Wtime() + seconds;
    MPI_Request request;
    int done = 0;
    MPI_Ibarrier(failures, &request);
    while (MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done && MPI_Wtime() < end) nanosleep(&pause, NULL);
    return done;
}

/* Whether all ranks pass the same number. */
int32_t trefftz_all_equal(uint64_t number) {
    uint64_t both[2] = {number, ~number};
    MPI_Allreduce(MPI_IN_PLACE, both, 2, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    return (both[0] & both[1]) == 0;
}

void trefftz_broadcast(double *values, int32_t count) { MPI_Bcast(values, count, MPI_DOUBLE, 0, MPI_COMM_WORLD); }

/* Leaves the sum on rank 0. */
void trefftz_reduce(double *values, int32_t count) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Reduce(rank ? values : MPI_IN_PLACE, rank ? NULL : values, count, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
}

static void run(DMUMPS_STRUC_C *mumps, enum job job) {
    mumps->job = job;
    dmumps_c(mumps);
}

/* The arrays count from one, and must outlive the solver. `blocks` ends with `size` + 1. */
DMUMPS_STRUC_C *trefftz_analyse(int32_t is_definite, int32_t size, int32_t *order, int32_t block_count,
                                int32_t *blocks, int64_t entries, int32_t *rows, int32_t *columns) {
    DMUMPS_STRUC_C *mumps = calloc(1, sizeof *mumps);
    if (!mumps) trefftz_abort(1);
    mumps->comm_fortran = MPI_Comm_c2f(MPI_COMM_WORLD);
    mumps->par = 1; /* Rank 0 works too. */
    mumps->sym = is_definite ? 1 : 2;
    run(mumps, START);
    if (mumps->INFOG(1) < 0) return mumps;
    mumps->ICNTL(1) = mumps->ICNTL(2) = mumps->ICNTL(3) = mumps->ICNTL(4) = 0; /* No printing. */
    mumps->ICNTL(18) = 3; /* Each rank gives its own pattern and entries. */
    mumps->ICNTL(7) = 1;  /* The order is given. */
    mumps->ICNTL(15) = 1; /* Rank 0 gathers the graph of the blocks only. That needs the next two. */
    mumps->ICNTL(6) = 0;
    mumps->ICNTL(12) = 1;
    mumps->CNTL(1) = 0.0; /* Neither kind of matrix needs pivoting. */
    mumps->n = size;
    mumps->perm_in = order;
    mumps->nblk = block_count;
    mumps->blkptr = blocks;
    mumps->nnz_loc = entries;
    mumps->irn_loc = rows;
    mumps->jcn_loc = columns;
    run(mumps, ANALYSE);
    return mumps;
}

void trefftz_factorise(DMUMPS_STRUC_C *mumps, double *entries) {
    mumps->a_loc = entries;
    for (int attempt = 0; attempt < 4; attempt++) {
        run(mumps, FACTORISE);
        /* These say that a work array or a buffer was too small. ICNTL(14) is their margin in per cent. */
        const int code = mumps->INFOG(1);
        if (code != -8 && code != -9 && code != -17 && code != -20) break;
        mumps->ICNTL(14) = 2 * mumps->ICNTL(14) + 20;
    }
    /* Without refinement or error analysis, which are off by default, a solution does not read the entries. */
    mumps->a_loc = NULL;
}

/* Only rank 0's columns are read and replaced. */
void trefftz_solve(DMUMPS_STRUC_C *mumps, double *columns, int32_t count) {
    mumps->rhs = columns;
    mumps->nrhs = count;
    mumps->lrhs = mumps->n;
    run(mumps, SOLVE);
    mumps->rhs = NULL;
}

/* Writes the two error codes, and the millions of bytes that this rank needs to factorise. */
void trefftz_status(const DMUMPS_STRUC_C *mumps, int32_t status[3]) {
    status[0] = mumps->INFOG(1), status[1] = mumps->INFOG(2), status[2] = mumps->INFO(15);
}

void trefftz_release(DMUMPS_STRUC_C *mumps) {
    run(mumps, END);
    free(mumps);
}
