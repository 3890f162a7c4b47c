// The memory bandwidth of all ranks together, by McCalpin's triad, counted as 24 bytes for each element.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  MPI_Init(NULL, NULL);
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const size_t length = 40000000;
  double* arrays = malloc(3 * length * sizeof(double));
  if (arrays == NULL) MPI_Abort(MPI_COMM_WORLD, 1);
  for (size_t i = 0; i < 3 * length; ++i) arrays[i] = 1;

  double shortest = 1e30;
  for (size_t round = 0; round < 9; ++round) {
    double* restrict sum = arrays + round % 3 * length;
    const double* restrict term = arrays + (round + 1) % 3 * length;
    const double* restrict scaled = arrays + (round + 2) % 3 * length;
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    for (size_t i = 0; i < length; ++i) sum[i] = term[i] + 0.5 * scaled[i];
    MPI_Barrier(MPI_COMM_WORLD);
    const double seconds = MPI_Wtime() - start;
    if (seconds < shortest) shortest = seconds;
  }
  // The last number keeps the compiler from dropping the loops.
  if (rank == 0) printf("ANSWER %g %g %g\n", shortest, 24.0 * length * ranks / shortest, arrays[length / 2]);
  free(arrays);
  return MPI_Finalize();
}
