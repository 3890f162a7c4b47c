#include "core/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace halopde {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

double available_bytes() {
  std::ifstream figures("/proc/meminfo");
  for (std::string word; figures >> word;) {
    if (double kibibytes = 0; word == "MemAvailable:" && figures >> kibibytes) return 1024 * kibibytes;
  }
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// The tightest limit of a control group and of those above it. "max" reads as no number.
double group_limit(const std::string& root, std::string group, const std::string& file) {
  double least = no_limit;
  while (true) {
    std::ifstream limit(root + group + file);
    if (double bytes = 0; limit >> bytes) least = std::min(least, bytes);
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return least;
    group.resize(slash);
  }
}

}  // namespace

double node_memory_bytes() {
  double least = available_bytes();
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) least = std::min(least, group_limit("/sys/fs/cgroup", group, "/memory.max"));
    if (line.find(":memory:") != std::string::npos) {
      least = std::min(least, group_limit("/sys/fs/cgroup/memory", group, "/memory.limit_in_bytes"));
    }
  }
  return least;
}

double process_memory_bytes() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return no_limit;
  return static_cast<double>(limit.rlim_cur);
}

}  // namespace halopde
