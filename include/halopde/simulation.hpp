// A case that the caller steps, and whose fields the caller reads and writes. It writes no files.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "halopde/case.hpp"

namespace halopde {

/// One rank's part of a field. The pieces of all ranks cover the domain once.
struct Piece {
  /// The global index of its first value, on x, y and z.
  std::array<std::int64_t, 3> first{};
  /// Where its values lie on each axis. An axis that the grid lacks has the one position 0.
  std::array<std::vector<double>, 3> positions{};
  /// x fastest, then y, then z.
  std::vector<double> values{};
};

/// MPI must be running. Every member that is not const is collective, and throws Error on all ranks at once.
class Simulation {
 public:
  /// Checks the whole case and sets its initial state. [output], [checkpoint] and [catalyst] write nothing,
  /// but steps still land on the output times.
  Simulation(const Case& source, MPI_Comm ranks);
  ~Simulation();
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;

  bool finished() const;
  double time() const;
  std::int64_t steps() const;
  std::vector<std::string> field_names() const;

  /// Takes up to `count` steps, or solves a steady problem.
  void step(std::int64_t count = 1);
  /// Goes on to the end.
  void finish();

  Piece field(const std::string& name);
  /// Replaces this rank's values, given as field() gives them. A scheme of several time levels keeps its
  /// earlier ones. A field that is stored staggered is refused.
  void set_field(const std::string& name, const std::vector<double>& values);
  /// Interpolated linearly, and the same on all ranks. `point` has one coordinate for each axis.
  double value_at(const std::string& name, const std::vector<double>& point);
  double integral(const std::string& name);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace halopde
