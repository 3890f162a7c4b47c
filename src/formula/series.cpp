// Look-ups in a series.
#include "formula/series.hpp"

#include <algorithm>

#include "formula/arithmetic.hpp"

namespace halopde {
namespace {

/// A run that ends where its table does may overshoot by the rounding of t + dt.
bool spans(const std::vector<double>& x, double at) {
  const double slack = 1e-14 * std::max(std::abs(x.front()), std::abs(x.back()));
  return at >= x.front() - slack && at <= x.back() + slack;
}

bool is_defined(const Series& series, double at) {
  return series.hold ? !std::isnan(at) : spans(series.x, at);
}

/// The first of the two rows around `at`.
std::size_t row_before(const std::vector<double>& x, double at) {
  return static_cast<std::size_t>(std::upper_bound(x.begin() + 1, x.end() - 1, at) - x.begin()) - 1;
}

double slope_after(const Series& series, std::size_t row) {
  return (series.y[row + 1] - series.y[row]) / (series.x[row + 1] - series.x[row]);
}

}  // namespace

double Series::value(double at) const {
  if (!is_defined(*this, at)) return algebra::undefined;
  if (at <= x.front()) return y.front();
  if (at >= x.back()) return y.back();
  const std::size_t row = row_before(x, at);
  return y[row] + slope_after(*this, row) * (at - x[row]);
}

double Series::slope(double at) const {
  if (!is_defined(*this, at)) return algebra::undefined;
  return spans(x, at) ? slope_after(*this, row_before(x, at)) : 0;
}

}  // namespace halopde
