#include "support/solved.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <fstream>

#include "support/program.hpp"

namespace halopde::testing {

const Communicator& all_ranks() {
  static const Communicator ranks(MPI_COMM_WORLD);
  return ranks;
}

const Communicator& this_rank() {
  static const Communicator rank(MPI_COMM_SELF);
  return rank;
}

Solved::Solved(const std::string& text, const Names& settings, const Communicator& ranks)
    : solution_(std::make_shared<Solution>(Case{.text = text, .settings = settings}, ranks)) {
  solution_->driver().run();
}

std::vector<double> Solved::values(const std::string& field) const {
  const Field& piece = solution_->field(field);
  const Box stated = solution_->domain().grid().stated(piece.staggering());
  std::vector<double> all(stated.count());
  for_each_index(intersection(stated, piece.owned()),
                 [&](const Index& at) { all[stated.offset(at)] = piece[at]; });
  solution_->domain().ranks().sum_each(all);
  return all;
}

FieldFigures Solved::figures(const std::string& field) const {
  return figures_of(solution_->domain(), solution_->field(field));
}

Norms Solved::error(const std::string& field) const {
  return error_norms(solution_->domain(), solution_->field(field), solution_->checked().exact.at(field),
                     clock().time);
}

Norms Solved::error(const std::function<double(const Point&)>& exact, const std::string& field) const {
  const Domain& domain = solution_->domain();
  const Field& piece = solution_->field(field);
  Field errors(domain, piece.staggering());
  for_each_index(errors.owned(), [&](const Index& at) {
    errors[at] = piece[at] - exact(domain.grid().position(piece.staggering(), at));
  });
  return error_norms(domain, errors, Coefficient{}, 0);
}

double Solved::at(const Point& point, const std::string& field) const {
  const Field& piece = solution_->field(field);
  return Interpolation(solution_->domain(), piece.staggering(), {point})(piece)[0];
}

std::string failure(ExitCode code, const std::string& text, const Names& settings) {
  try {
    const Solved solved(text, settings);
    ADD_FAILURE() << "the case ran to its end, with the settings " << listed(settings, "and");
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), code) << error.what();
    return error.what();
  }
  return "";
}

std::string refusal(const std::string& text, const Names& settings) {
  return failure(ExitCode::bad_input, text, settings);
}

double order(double coarse_error, double fine_error) { return std::log2(coarse_error / fine_error); }

std::string cells(int dimension, Int n) {
  std::string setting = "grid.cells=[";
  for (int axis = 0; axis < dimension; ++axis) setting += (axis > 0 ? ", " : "") + std::to_string(n);
  return setting + "]";
}

std::string example(const std::string& name) {
  return file_text(source_folder() / "examples" / (name + ".toml"));
}

ScratchFolder::ScratchFolder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "halopde-test-XXXXXX").string();
  all_ranks().on_root([&] {
    if (mkdtemp(pattern.data()) == nullptr) throw write_error(pattern, "no folder could be made");
  });
  path_ = all_ranks().broadcast(pattern);
}

ScratchFolder::~ScratchFolder() {
  all_ranks().barrier();
  if (std::error_code ignored; all_ranks().is_root()) std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchFolder::write(const std::string& name, const std::string& bytes) const {
  all_ranks().barrier();
  all_ranks().on_root([&] { std::ofstream(path_ / name, std::ios::binary) << bytes; });
  return path_ / name;
}

}  // namespace halopde::testing
