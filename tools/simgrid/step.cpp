// Steps the wave equation in a periodic box on simulated ranks, and prints the cost of a step as JSON.
//
//   halopde-smpi ORDER NX NY NZ SWEEPS own|shared OVERLAPPING_SECONDS SERIAL_SECONDS [PX PY PZ]
//
// The decomposition, the halo exchange, the kernels and the reduction are the program's own. Simulated time
// passes in the network, and by the two given amounts in each step: with and without messages in flight.
#include <fmt/format.h>

#include <ctime>

#include "core/timers.hpp"
#include "grid/measure.hpp"
#include "models/wave/wave.hpp"
#include "stand_ins.hpp"

namespace halopde::simulated {
namespace {

/// The most that the wave model takes in one pass over its memory.
constexpr int steps_in_a_sweep = 5;

std::unique_ptr<Problem> periodic_wave(int order, const std::vector<Int>& cells) {
  wave::Spec spec{.speed = {Formula(1.0)}, .order = order, .boundary_order = order};
  spec.setting.grid = Grid::unit(cells);
  for (Axis& axis : spec.setting.grid.axes) axis.periodic = true;
  spec.setting.boundaries.sides.fill({Condition{}});
  spec.setting.transient = true;
  const auto along = [](int axis) { return Formula(coordinate(axis)); };
  spec.setting.initial["u"] = {along(0) * along(1) + along(2)};
  return wave::make_problem(spec);
}

/// As the driver's one reduction of a step.
double agree_on_limit(Model& model, const Communicator& ranks) {
  const Health health = model.health();
  std::array<double, 5> largest{health.finite ? 0.0 : 1.0, -health.stable_dt};
  ranks.max_each(largest);
  return -largest[1];
}

double host_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

void run(const Names& words) {
  const int sweeps = std::stoi(words.at(4));
  account().shares_buffers = words.at(5) == "shared";
  const Communicator ranks(MPI_COMM_WORLD);
  const auto problem =
      periodic_wave(std::stoi(words[0]), {std::stol(words[1]), std::stol(words[2]), std::stol(words[3])});
  const Grid& grid = problem->grid();
  const auto count = [&](int axis) { return std::stoi(words.at(8 + axis)); };
  const Domain domain = words.size() > 8
                            ? Domain(grid, Partition::even(grid, {count(0), count(1), count(2)}), ranks)
                            : Domain(grid, ranks);
  const std::unique_ptr<Model> model = problem->build(domain);
  model->start();
  const double dt = 0.9 * agree_on_limit(*model, ranks);

  const Account before = account();
  const double start = wall_seconds();
  double least_host_seconds = unlimited;
  const int at_once = std::min(model->most_steps_at_once(), steps_in_a_sweep);
  const int steps = sweeps * at_once;
  for (int first = 0; first < steps; first += at_once) {
    std::vector<Step> sweep;
    for (int step = first; step < first + at_once; ++step)
      sweep.push_back({step, step * dt, dt, (step + 1) * dt});
    const double host_start = host_seconds();
    account().overlapping_seconds = at_once * std::stod(words.at(6));
    smpi_execute(at_once * std::stod(words.at(7)));
    model->advance_many(sweep);
    smpi_execute(account().overlapping_seconds);  // if the rank had nothing to wait for
    agree_on_limit(*model, ranks);
    least_host_seconds = std::min(least_host_seconds, (host_seconds() - host_start) / at_once);
  }
  const double seconds = ranks.max(wall_seconds() - start) / steps;
  const auto most = [&](std::size_t used) { return ranks.max(static_cast<double>(used)); };
  const double messages = most(account().messages - before.messages) / steps;
  const double bytes = most(account().message_bytes - before.message_bytes) / steps;
  const double memory = most(account().buffer_bytes);
  // The norm of u changes with every value, where its integral would hide an error in the halos.
  const double norm =
      account().shares_buffers ? 0 : error_norms(domain, *model->outputs()[0].field, {}, 0).l2;
  if (!ranks.is_root()) return;
  fmt::print(
      "{{\"split\": [{}], \"seconds\": {}, \"host_seconds\": {}, \"messages\": {}, \"bytes\": {}, "
      "\"memory\": {}, \"norm\": {}}}\n",
      fmt::join(domain.partition().counts(), ", "), seconds, least_host_seconds / ranks.size(), messages,
      bytes, memory, norm);
}

}  // namespace
}  // namespace halopde::simulated

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  halopde::simulated::run({argv + 1, argv + argc});
  MPI_Finalize();
  return 0;
}
