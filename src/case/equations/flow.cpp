#include "case/equation_reader.hpp"

namespace halopde {

std::vector<EquationType> flow_equations() { return {}; }

}  // namespace halopde
