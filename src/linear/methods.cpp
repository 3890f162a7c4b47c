// Which methods suit which operator, and what they cost in memory.
#include "linear/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace halopde::linear {
namespace {

constexpr int endless = std::numeric_limits<int>::max();

/// In the order of Method.
constexpr std::array<Recipe, 12> recipes{{
    {"geometric multigrid", "defect", Preconditioner::multigrid, 30},
    {"CG with geometric multigrid", "fcg", Preconditioner::multigrid, 35},
    {"GMRES with geometric multigrid", "fgmres", Preconditioner::multigrid, 600},
    {"CG with BoomerAMG", "cg", Preconditioner::amg, 150},
    {"GMRES with BoomerAMG", "gmres", Preconditioner::amg, 90},
    {"CG with diagonal scaling", "cg", Preconditioner::jacobi, endless},
    {"GMRES with incomplete factors", "gmres", Preconditioner::ilu, 150},
    {"MUMPS, direct", "fgmres", Preconditioner::factors, 12},
    {"Jacobi", "richardson", Preconditioner::jacobi, endless},
    {"Gauss-Seidel", "richardson", Preconditioner::sweep, endless},
    {"SOR", "richardson", Preconditioner::sweep, endless},
    {"PETSc", "gmres", Preconditioner::jacobi, endless},
}};

double terms_of(const Grid& grid, const OperatorOutline& outline) {
  return outline.terms_per_row > 0 ? outline.terms_per_row : 2 * grid.dimension + 1;
}

/// Nested dissection leaves about as many entries per unknown as its separators are long: a logarithm in 2D,
/// and in 3D the middle one of the three sizes.
double factor_bytes_per_unknown(const Grid& grid, const OperatorOutline& outline) {
  std::array<double, 3> sizes{};
  for (int axis = 0; axis < 3; ++axis) sizes[axis] = static_cast<double>(grid.axes[axis].cells);
  std::sort(sizes.begin(), sizes.end());
  const double breadth = std::max(1.0, terms_of(grid, outline) / (2 * grid.dimension + 1));
  const double entries = 4 + 4.5 * std::log2(sizes[1]) + 6 * (sizes[0] - 1);
  const double triangles = outline.is_star || outline.character == Character::symmetric_definite ? 1 : 2;
  return 150 + 12 * entries * breadth * outline.unknowns * triangles;
}

/// Whether the factors are small enough to be worth trying unasked.
bool can_factor(const Grid& grid, const OperatorOutline& outline) {
  return factor_bytes_per_unknown(grid, outline) * outline.unknowns * grid.cell_count() < 6e9;
}

/// Multigrid for the definite part leaves GMRES an iteration or two for each negative eigenvalue.
bool has_few_negative_modes(const Grid& grid, const OperatorOutline& outline) {
  if (!(outline.wavenumber > 0) || outline.is_rough) return false;
  double modes = 1;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    modes *= 1 + outline.wavenumber * grid.axes[axis].length() / std::numbers::pi;
  }
  const bool factors_are_costly = grid.dimension == 3 && grid.cell_count() > 2e4;
  return modes < (factors_are_costly ? 500 : 12);
}

std::vector<Method> iterative_methods(const Grid& grid, const OperatorOutline& outline) {
  using enum Method;
  if (outline.character == Character::hard) {
    if (outline.is_star && has_few_negative_modes(grid, outline)) return {gmres_multigrid};
    return {};
  }
  if (outline.is_star && !outline.is_rough) return {multigrid, cg_multigrid, cg_amg};
  if (outline.character == Character::near_diagonal) return {gmres_ilu};
  return {outline.character == Character::symmetric_definite ? cg_amg : gmres_amg};
}

std::vector<Method> multigrid_methods(const OperatorOutline& outline, const SolverOptions& options) {
  if (!outline.is_star) {
    throw input_error(
        options.origin,
        "\"multigrid\" treats linear, symmetric operators on 3, 5 or 7 points, and this equation "
        "and scheme give another",
        "use \"auto\", or \"amg\" for algebraic multigrid");
  }
  if (outline.character == Character::hard) return {Method::gmres_multigrid};
  return {Method::multigrid, Method::cg_multigrid};
}

}  // namespace

const Recipe& recipe_of(Method method) { return recipes[static_cast<std::size_t>(method)]; }

std::vector<Method> methods_for(const Grid& grid, const OperatorOutline& outline,
                                const SolverOptions& options) {
  if (std::count(options.petsc.begin(), options.petsc.end(), "-pc_type") > 0) return {Method::chosen};
  switch (options.method) {
    case SolverMethod::multigrid: return multigrid_methods(outline, options);
    case SolverMethod::amg:
      return {outline.character == Character::symmetric_definite ? Method::cg_amg : Method::gmres_amg};
    case SolverMethod::direct: return {Method::direct};
    case SolverMethod::cg: return {Method::cg_jacobi};
    case SolverMethod::gmres: return {Method::gmres_ilu};
    case SolverMethod::jacobi: return {Method::jacobi};
    case SolverMethod::gauss_seidel: return {Method::gauss_seidel};
    case SolverMethod::sor: return {Method::sor};
    case SolverMethod::automatic: break;
  }
  std::vector<Method> methods = iterative_methods(grid, outline);
  if (grid.dimension == 1 && !methods.empty() && needs_matrix(methods.front())) methods.clear();
  if (methods.empty() || can_factor(grid, outline)) methods.push_back(Method::direct);
  return methods;
}

void Progress::correct(double residual) {
  if (residuals.empty()) residuals.emplace_back();
  residuals.back() = residual;
}

bool Progress::accepts(double residual, double rounding) const {
  // A singular matrix gives an x so large that any residual would pass for rounding.
  return residual <= rtol || residual <= std::min(rounding, 0.02);
}

Error Progress::failure() const {
  if (stopped) return {ExitCode::stopped, ""};
  const std::string cause = fmt::format(
      "the linear solve did not converge: after {} iteration{} ({}) the relative residual is {:.2g}, and "
      "solver.rtol is {:g}",
      iterations, iterations == 1 ? "" : "s", method, residual(), rtol);
  if (exhausted() && residual() < 1) {
    return numerical_error(cause, "raise solver.max_iterations, or choose a faster solver.method");
  }
  return numerical_error(cause,
                         "try another solver.method; if \"direct\" fails too the problem is singular, as at "
                         "a resonance or where no boundary fixes the solution");
}

}  // namespace halopde::linear

namespace halopde {

std::string planned_method(const Grid& grid, const OperatorOutline& outline, const SolverOptions& options) {
  const linear::Method first = linear::methods_for(grid, outline, options).front();
  linear::check_petsc_options(options);
  return linear::recipe_of(first).name;
}

double solver_bytes(const Grid& grid, const Box& cells, const OperatorOutline& outline,
                    const SolverOptions& options) {
  using linear::Preconditioner;
  const linear::Method method = linear::methods_for(grid, outline, options).front();
  const linear::Recipe& recipe = linear::recipe_of(method);
  const double unknowns = static_cast<double>(cells.count()) * outline.unknowns;
  const bool has_basis =
      std::string_view(recipe.krylov).ends_with("gmres") && method != linear::Method::direct;
  const double krylov_vectors = has_basis ? 30 : 8;

  if (recipe.preconditioner == Preconditioner::multigrid) {
    const double arrays = outline.has_fields ? 4 + grid.dimension : 2;
    const double all_levels = 1 / (1 - std::exp2(-grid.dimension));
    const double axis_tables = 160.0 * static_cast<double>(cells.size(0));
    const double vectors = method == linear::Method::multigrid ? 0 : 8 * krylov_vectors * unknowns;
    return arrays * all_levels * field_bytes(cells, grid.on_each_axis(1)) / 2 + axis_tables + vectors;
  }
  const double matrix = 12 * linear::terms_of(grid, outline) + 30;
  double preconditioner = recipe.preconditioner == Preconditioner::amg ? 4 * matrix : matrix;
  if (recipe.preconditioner == Preconditioner::factors) {
    preconditioner += linear::factor_bytes_per_unknown(grid, outline);
  }
  return unknowns * (matrix + preconditioner + 8 * krylov_vectors);
}

}  // namespace halopde
