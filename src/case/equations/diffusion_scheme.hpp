// Reads [scheme] for poisson, helmholtz and diffusion.
#pragma once

#include "case/equation_reader.hpp"
#include "models/diffusion/spec.hpp"

namespace halopde::diffusion {

/// For a specification whose setting and coefficients have been read. Refuses by name what the chosen
/// schemes cannot treat at their order.
void read_scheme(const EquationInput& input, Spec& spec);

}  // namespace halopde::diffusion
