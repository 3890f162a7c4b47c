#include "case/equation_reader.hpp"

namespace halopde {

std::vector<EquationType> diffusion_equations() { return {}; }

}  // namespace halopde
