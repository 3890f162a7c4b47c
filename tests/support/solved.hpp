// Runs cases inside the test's own process, and reads their results whole.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "grid/measure.hpp"
#include "simulation/solution.hpp"

namespace halopde::testing {

/// All the test's ranks, and this rank alone.
const Communicator& all_ranks();
const Communicator& this_rank();

/// A case that has been run to its end, with no output. Collective.
class Solved {
 public:
  /// `settings` are "KEY=VALUE", as --set takes them.
  explicit Solved(const std::string& text, const Names& settings = {},
                  const Communicator& ranks = all_ranks());

  Solution& solution() const { return *solution_; }
  const Clock& clock() const { return solution_->driver().clock(); }
  SolverRecord solver() const { return solution_->model().solver_record(); }

  /// All values of the stated domain, x fastest, on every rank.
  std::vector<double> values(const std::string& field = "u") const;
  FieldFigures figures(const std::string& field = "u") const;
  /// Against the case's [exact].
  Norms error(const std::string& field = "u") const;
  /// Against a function, independent of the formula module.
  Norms error(const std::function<double(const Point&)>& exact, const std::string& field = "u") const;
  double at(const Point& point, const std::string& field = "u") const;

 private:
  std::shared_ptr<Solution> solution_;
};

/// The message with which a case ends, which must have that exit code; otherwise the test fails.
std::string failure(ExitCode code, const std::string& text, const Names& settings = {});
/// The message with which a case is refused before its first step.
std::string refusal(const std::string& text, const Names& settings = {});

/// log2(coarse / fine)
double order(double coarse_error, double fine_error);
/// "grid.cells=[n, n]" for that many axes.
std::string cells(int dimension, Int n);
/// The text of examples/NAME.toml.
std::string example(const std::string& name);

/// A folder that all ranks share, removed with all in it when this ends. Collective.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  /// Rank 0 writes a file there. Collective.
  std::filesystem::path write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path path_;
};

}  // namespace halopde::testing
