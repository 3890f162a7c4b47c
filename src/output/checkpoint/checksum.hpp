// Checksums against damage to stored files. They do not resist forgery.
#pragma once

#include <cstdint>
#include <string_view>

#include "grid/field.hpp"

namespace halopde {

/// Of the values and their places, whichever ranks own them. Collective.
std::uint64_t checksum_of(const Field& field, const Communicator& ranks);
/// `so_far` is the checksum of the bytes before these, whose count must be a multiple of 8.
std::uint64_t checksum_of(std::string_view bytes, std::uint64_t so_far = 0);

}  // namespace halopde
