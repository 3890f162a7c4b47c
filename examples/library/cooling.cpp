// Two groups of ranks each cool a plate of their own, and compare its centre with the exact decay.
#include <cmath>
#include <cstdio>
#include <halopde/simulation.hpp>
#include <numbers>

namespace {

bool cools_as_it_should(double diffusivity, MPI_Comm group) {
  halopde::Case plate;
  plate.set("grid.cells", {64, 64})
      .set("equation.type", "heat")
      .set("equation.diffusivity", diffusivity)
      .set("boundary.all.dirichlet", 0.0)
      .set("initial.u", "sin(pi*x) * sin(pi*y)")
      .set("time.end", 0.1)
      .set("time.dt", 0.002);

  halopde::Simulation simulation(plate, group);
  while (!simulation.finished()) simulation.step();

  const halopde::Piece piece = simulation.field("u");
  const double centre = simulation.value_at("u", {0.5, 0.5});
  const double exact = std::exp(-2 * std::numbers::pi * std::numbers::pi * diffusivity * simulation.time());
  std::printf("D = %g: the centre is at %.4f (exact: %.4f); this rank holds %zu values\n", diffusivity,
              centre, exact, piece.values.size());
  return std::abs(centre - exact) < 1e-3;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &group);
  bool good = false;
  try {
    good = cools_as_it_should(rank % 2 == 0 ? 0.1 : 0.5, group);
  } catch (const halopde::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
  MPI_Comm_free(&group);
  MPI_Finalize();
  return good ? 0 : 1;
}
