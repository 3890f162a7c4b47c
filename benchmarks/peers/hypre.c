// The races poisson and heat by hypre's structured PCG with a PFMG cycle, at its fastest settings: red-black
// smoothing, non-Galerkin coarse operators, skipped relaxations, symmetric storage. Assembly is timed too.
#include <HYPRE_struct_ls.h>
#include <_hypre_struct_mv.h>
#include <stdbool.h>

#include "block.h"

typedef struct {
  bool transient;
  int cells;
  int first[3], last[3];  // of this rank's slab
  HYPRE_StructMatrix matrix;
  HYPRE_StructVector load, solution;
} System;

// The centre's weight, then those of the three lower neighbours: -div(D grad u), or 1 + dt/2 times that.
static void weights_of(const System* system, const int cell[3], const double centre[3], double weights[4]) {
  const double h = 1.0 / system->cells;
  const double factor = (system->transient ? 0.001 / 2 : 1) / (h * h);
  weights[0] = system->transient ? 1 : 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (int way = -1; way <= 1; way += 2) {
      const bool is_wall = cell[axis] + way < 0 || cell[axis] + way == system->cells;
      double face[3] = {centre[0], centre[1], centre[2]};
      if (!is_wall) face[axis] += way * h / 2;
      const double conductance = factor * (system->transient ? heat_diffusivity(face) : 1);
      weights[0] += is_wall ? 2 * conductance : conductance;
      if (way < 0) weights[1 + axis] = is_wall ? 0 : -conductance;
    }
  }
}

static void allocate(System* system) {
  HYPRE_StructGrid grid;
  HYPRE_StructGridCreate(MPI_COMM_WORLD, 3, &grid);
  HYPRE_StructGridSetExtents(grid, system->first, system->last);
  HYPRE_StructGridAssemble(grid);
  HYPRE_StructStencil stencil;
  HYPRE_StructStencilCreate(3, 4, &stencil);
  for (int entry = 0; entry < 4; ++entry) {
    HYPRE_StructStencilSetElement(stencil, entry, (int[]){-(entry == 1), -(entry == 2), -(entry == 3)});
  }
  HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &system->matrix);
  HYPRE_StructMatrixSetSymmetric(system->matrix, 1);
  HYPRE_StructMatrixInitialize(system->matrix);
  HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &system->load);
  HYPRE_StructVectorInitialize(system->load);
  HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &system->solution);
  HYPRE_StructVectorInitialize(system->solution);
}

// A plane at a time, so that the driver's own arrays add nothing to hypre's memory.
static void assemble(System* system) {
  const int n = system->cells;
  double(*weights)[4] = malloc(sizeof(double[4]) * n * n);
  double* values = malloc(sizeof(double) * n * n);
  for (int plane = system->first[2]; plane <= system->last[2]; ++plane) {
    for (int row = 0; row < n; ++row) {
      for (int column = 0; column < n; ++column) {
        const double centre[3] = {(column + 0.5) / n, (row + 0.5) / n, (plane + 0.5) / n};
        weights_of(system, (int[]){column, row, plane}, centre, weights[row * n + column]);
        values[row * n + column] = system->transient ? heat_start(centre) : poisson_source(centre);
      }
    }
    int lower[3] = {0, 0, plane}, upper[3] = {n - 1, n - 1, plane};
    HYPRE_StructMatrixSetBoxValues(system->matrix, lower, upper, 4, (int[]){0, 1, 2, 3}, weights[0]);
    HYPRE_StructVectorSetBoxValues(system->transient ? system->solution : system->load, lower, upper, values);
  }
  free(weights);
  free(values);
  HYPRE_StructMatrixAssemble(system->matrix);
  HYPRE_StructVectorAssemble(system->load);
  HYPRE_StructVectorAssemble(system->solution);
}

static void solve(System* system) {
  HYPRE_StructSolver cycle;
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle);
  HYPRE_StructPFMGSetTol(cycle, 0);
  HYPRE_StructPFMGSetMaxIter(cycle, 1);
  HYPRE_StructPFMGSetZeroGuess(cycle);
  HYPRE_StructPFMGSetRelaxType(cycle, 2);
  HYPRE_StructPFMGSetRAPType(cycle, 1);
  HYPRE_StructPFMGSetSkipRelax(cycle, 1);
  HYPRE_StructSolver solver;
  HYPRE_StructPCGCreate(MPI_COMM_WORLD, &solver);
  HYPRE_StructPCGSetTwoNorm(solver, 1);
  HYPRE_StructPCGSetTol(solver, 1e-8);
  HYPRE_StructPCGSetPrecond(solver, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
  HYPRE_StructPCGSetup(solver, system->matrix, system->load, system->solution);
  for (int remaining = system->transient ? 20 : 1; remaining > 0; --remaining) {
    if (system->transient) {  // the explicit half of the step is 2 u - A u
      hypre_StructCopy(system->solution, system->load);
      hypre_StructMatvec(-1, system->matrix, system->solution, 2, system->load);
    }
    if (HYPRE_StructPCGSolve(solver, system->matrix, system->load, system->solution) != 0) {
      MPI_Abort(MPI_COMM_WORLD, 1);
    }
  }
}

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  MPI_Init(NULL, NULL);
  HYPRE_Init();
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int n = atoi(argv[2]);
  System system = {.transient = strcmp(argv[1], "heat") == 0,
                   .cells = n,
                   .first = {0, 0, rank * n / ranks},
                   .last = {n - 1, n - 1, (rank + 1) * n / ranks - 1}};
  const double start = MPI_Wtime();
  allocate(&system);
  assemble(&system);
  solve(&system);
  const double seconds = MPI_Wtime() - start;

  int compared[3] = {atoi(argv[3]), atoi(argv[4]), atoi(argv[5])};
  if (system.first[2] <= compared[2] && compared[2] <= system.last[2]) {
    double answer = 0;
    HYPRE_StructVectorGetValues(system.solution, compared, &answer);
    printf("ANSWER %g %.15g\n", seconds, answer);
  }
  return MPI_Finalize();
}
