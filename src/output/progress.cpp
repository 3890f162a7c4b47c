#include "output/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>

#include "core/simd.hpp"
#include "core/timers.hpp"
#include "grid/measure.hpp"

namespace halopde {
namespace {

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

class Progress final : public Observer {
 public:
  explicit Progress(const Run& run) : run_(run), on_terminal_(isatty(STDERR_FILENO) != 0) {
    const Description description = run.checked.problem->description();
    const int ranks = run.ranks().size();
    say(fmt::format("{}\n  {}: {}\n  {} cells on {} rank{}, {} kernels\n", run.checked.title,
                    run.checked.equation_type, description.scheme, run.domain.grid().cells_text(), ranks,
                    ranks == 1 ? "" : "s", name_of(simd_path())));
  }

  void observe(const Moment& moment) override {
    if (moment.is_first) first_ = moment;
    // In a log the lines come ever more rarely: after 2 s, 4 s, 8 s, and at last every five minutes.
    const double running = moment.elapsed - first_.elapsed;
    const double pause = on_terminal_ ? 0.2 : std::clamp(shown_at_, 2.0, 300.0);
    if (moment.is_first || moment.is_final || running < shown_at_ + pause) return;
    shown_at_ = running;
    const Clock& clock = moment.clock;
    const double end = run_.checked.time->end;
    const double left = running * (end - clock.time) / (clock.time - first_.clock.time);
    const std::string line =
        fmt::format("  step {}  t = {:.5g} ({:.0f}%)  dt = {:.3g}  {}  {} left", clock.step, clock.time,
                    100 * clock.time / end, clock.dt, rate_text(clock, running), duration_text(left));
    say(on_terminal_ ? "\r\033[K" + line.substr(0, terminal_columns() - 1) : line + "\n");
  }

  void finish(const Outcome& outcome) override {
    if (on_terminal_ && shown_at_ > 0) say("\r\033[K");
    if (outcome.status == Status::failed) return;
    say(headline(outcome) + solver_line());
    for (const NamedField& named : run_.model.outputs()) say(field_line(named, outcome.clock.time));
  }

 private:
  void say(const std::string& text) const {
    if (run_.ranks().is_root()) std::fputs(text.c_str(), stderr);
  }

  std::string rate_text(const Clock& clock, double seconds) const {
    const double updates =
        run_.domain.grid().cell_count() * static_cast<double>(clock.step - first_.clock.step);
    const double millions = updates / seconds / 1e6;
    return millions < 100 ? fmt::format("{:.3g} Mcells/s", millions)
                          : fmt::format("{:.0f} Mcells/s", millions);
  }

  std::string headline(const Outcome& outcome) const {
    const double seconds = phase_seconds()[static_cast<int>(Phase::solve)] - solve_seconds_before_;
    if (!run_.checked.time) {
      if (outcome.status == Status::finished) return fmt::format("solved in {}\n", duration_text(seconds));
      return fmt::format("stopped after {}\n  {}\n", duration_text(seconds), outcome.reason);
    }
    const Clock& clock = outcome.clock;
    std::string text =
        fmt::format("{} at t = {:g} after {} steps",
                    outcome.status == Status::finished ? "finished" : "stopped", clock.time, clock.step);
    if (clock.step > first_.clock.step)
      text += fmt::format(", {} ({})", duration_text(seconds), rate_text(clock, seconds));
    return text + (outcome.reason.empty() ? "\n" : "\n  " + outcome.reason + "\n");
  }

  std::string solver_line() const {
    const SolverRecord record = run_.model.solver_record();
    if (record.solves == 0) return "";
    return fmt::format(
        "  {}: {} iterations in {} solve{}{}\n", record.method, record.iterations, record.solves,
        record.solves == 1 ? "" : "s",
        record.newton_iterations > 0 ? fmt::format(", {} Newton steps", record.newton_iterations) : "");
  }

  std::string field_line(const NamedField& named, double time) const {
    const FieldFigures figures = figures_of(run_.domain, *named.field);
    std::string text = fmt::format("  {:<2} from {:.6g} to {:.6g}, integral {:.6g}", named.name, figures.min,
                                   figures.max, figures.integral);
    if (const auto exact = run_.checked.exact.find(named.name); exact != run_.checked.exact.end()) {
      text += fmt::format(", largest error {:.3g}",
                          error_norms(run_.domain, *named.field, exact->second, time).linf);
    }
    return text + "\n";
  }

  Run run_;
  bool on_terminal_;
  Moment first_;
  double shown_at_ = 0;
  double solve_seconds_before_ = phase_seconds()[static_cast<int>(Phase::solve)];
};

}  // namespace

std::unique_ptr<Observer> make_progress(const Run& run) { return std::make_unique<Progress>(run); }

}  // namespace halopde
