// The race poisson by PETSc's own geometric multigrid under CG: Chebyshev smoothing with known eigenvalue
// bounds, and the operator discretised anew on each level. Assembly is timed too.
#include <petscdmda.h>
#include <petscksp.h>

#include "block.h"

// Finite volumes, each row multiplied by its cell's volume. A wall is half a cell away.
static PetscErrorCode discretise(KSP solver, Mat unused, Mat matrix, void* context) {
  DM level;
  DMDALocalInfo piece;
  PetscCall(KSPGetDM(solver, &level));
  PetscCall(DMDAGetLocalInfo(level, &piece));
  const double conductance = 1.0 / piece.mx;
  for (PetscInt number = 0; number < piece.xm * piece.ym * piece.zm; ++number) {
    const MatStencil cell = {.i = piece.xs + number % piece.xm,
                             .j = piece.ys + number / piece.xm % piece.ym,
                             .k = piece.zs + number / piece.xm / piece.ym};
    MatStencil columns[7] = {cell};
    double weights[7] = {0};
    int count = 1;
    for (int face = 0; face < 6; ++face) {
      MatStencil other = cell;
      PetscInt* index = face < 2 ? &other.i : face < 4 ? &other.j : &other.k;
      *index += face % 2 == 0 ? -1 : 1;
      const int is_wall = *index < 0 || *index == piece.mx;
      weights[0] += is_wall ? 2 * conductance : conductance;
      if (is_wall) continue;
      columns[count] = other;
      weights[count++] = -conductance;
    }
    PetscCall(MatSetValuesStencil(matrix, 1, &cell, count, columns, weights, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode fill_load(KSP solver, Vec load, void* context) {
  DM grid;
  DMDALocalInfo piece;
  double*** values;
  PetscCall(KSPGetDM(solver, &grid));
  PetscCall(DMDAGetLocalInfo(grid, &piece));
  PetscCall(DMDAVecGetArray(grid, load, &values));
  const double h = 1.0 / piece.mx;
  for (PetscInt k = piece.zs; k < piece.zs + piece.zm; ++k) {
    for (PetscInt j = piece.ys; j < piece.ys + piece.ym; ++j) {
      for (PetscInt i = piece.xs; i < piece.xs + piece.xm; ++i) {
        values[k][j][i] = h * h * h * poisson_source((double[]){(i + 0.5) * h, (j + 0.5) * h, (k + 0.5) * h});
      }
    }
  }
  return DMDAVecRestoreArray(grid, load, &values);
}

static PetscErrorCode choose_options(int cells) {
  int levels = 1;
  for (; cells % 2 == 0 && cells > 4; cells /= 2) ++levels;
  char options[400];
  snprintf(options, sizeof options,
           "-dm_preallocate_only -ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-8 "
           "-ksp_error_if_not_converged -pc_type mg -pc_mg_levels %d -mg_levels_pc_type jacobi "
           "-mg_levels_ksp_chebyshev_eigenvalues 0.35,2",
           levels);
  return PetscOptionsInsertString(NULL, options);
}

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  PetscCall(PetscInitializeNoArguments());
  const int n = atoi(argv[2]);
  PetscCall(choose_options(n));
  const double start = MPI_Wtime();
  DM grid;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, n, n, n, 1, 1, PETSC_DECIDE, 1, 1, NULL, NULL, NULL, &grid));
  PetscCall(DMDASetInterpolationType(grid, DMDA_Q0));
  PetscCall(DMSetFromOptions(grid));
  PetscCall(DMSetUp(grid));
  KSP solver;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(KSPSetDM(solver, grid));
  PetscCall(KSPSetComputeOperators(solver, discretise, NULL));
  PetscCall(KSPSetComputeRHS(solver, fill_load, NULL));
  PetscCall(KSPSetFromOptions(solver));
  PetscCall(KSPSolve(solver, NULL, NULL));
  const double seconds = MPI_Wtime() - start;

  Vec solution;
  DMDALocalInfo piece;
  const double*** values;
  PetscCall(KSPGetSolution(solver, &solution));
  PetscCall(DMDAGetLocalInfo(grid, &piece));
  PetscCall(DMDAVecGetArrayRead(grid, solution, &values));
  const int plane = atoi(argv[5]);
  if (piece.zs <= plane && plane < piece.zs + piece.zm) {
    printf("ANSWER %g %.15g\n", seconds, values[plane][atoi(argv[4])][atoi(argv[3])]);
  }
  return PetscFinalize();
}
