#include "case/equation_reader.hpp"

namespace halopde {

std::vector<EquationType> wave_equations() { return {}; }

}  // namespace halopde
