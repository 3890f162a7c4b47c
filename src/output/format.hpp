// The version of the files that a run stores.
#pragma once

namespace halopde {

/// Raised when a reader of the present files would misread the new ones.
inline constexpr int file_format = 1;

}  // namespace halopde
