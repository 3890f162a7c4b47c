// Smooth, restrict, descend, interpolate, smooth.
#include "linear/multigrid/cycle.hpp"

#include "linear/multigrid/weights.hpp"

namespace halopde::linear {
namespace {

void add_half_sweeps(Level& level, Int first, std::vector<Stage>& stages) {
  for (Int half = first; half < half_sweeps(level.is_finest); ++half) {
    stages.push_back({[&level, half](const Box& rows) { relax(level, half & 1, rows); },
                      [&level] { level.links.exchange(level.error, Reach::star); }});
  }
}

}  // namespace

void Cycle::set_up(const DiscreteStar& star, const StarSurvey& survey) {
  const Domain& domain = star.domain();
  const Hierarchy hierarchy(star.axes(), domain.partition(), survey.strengths, survey.least_shift);
  if (hierarchy.levels() != plan_) {
    plan_ = hierarchy.levels();
    levels_.clear();
    for (std::size_t number = 0; number < plan_.size() && plan_[number].includes(domain.place()); ++number) {
      levels_.emplace_back(domain, hierarchy, number);
    }
  }
  has_holes_ = survey.has_holes;
  set_weights(star, survey, levels_);
}

void Cycle::descend(std::size_t number, int cycles, const std::vector<Stage>& following) {
  Level& level = levels_[number];
  Level* next = number + 1 < levels_.size() ? &levels_[number + 1] : nullptr;
  if (level.descent == Descent::merge) {
    level.links.gather(level.rhs, next != nullptr ? &next->rhs : nullptr);
    if (next != nullptr) descend(number + 1, cycles, {});
    level.links.scatter(next != nullptr ? &next->error : nullptr, level.error);
    return run_pipeline(level.box, level.links, following);
  }

  std::vector<Stage> stages{{[&](const Box& rows) { relax_from_zero(level, rows); }}};
  add_half_sweeps(level, 1, stages);
  for (int cycle = 1; next == nullptr && cycle < cycles; ++cycle) add_half_sweeps(level, 0, stages);
  for (int cycle = 0; next != nullptr && cycle < cycles; ++cycle) {
    next->rhs.clear();
    stages.push_back(
        {[&](const Box& rows) { restrict_residual(level, *next, rows); }, stages.back().exchange});
    run_pipeline(level.box, level.links, stages);
    descend(number + 1, 1, {});
    const auto correct = [&](const Box& rows) {
      add_interpolated(*next, level, rows);
      if (has_holes_) clear_held(level, rows);
    };
    stages = {{correct}};
    // Between two cycles, one more sweep makes up for those that they share.
    add_half_sweeps(level, cycle + 1 < cycles ? -2 : 0, stages);
  }
  stages.insert(stages.end(), following.begin(), following.end());
  run_pipeline(level.box, level.links, stages);
  if (number > 0) level.links.exchange(level.error, Reach::box);
}

}  // namespace halopde::linear
