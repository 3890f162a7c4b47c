// A private X server, for nodes with no display: Debian's ParaView renders through X alone.
#pragma once

#include <optional>
#include <string>

#include "core/communicator.hpp"
#include "core/process.hpp"

namespace halopde::insitu {

/// Whether DISPLAY names a server that answers, or Xvfb is installed. Rank-local.
bool can_have_display();

class Display {
 public:
  /// Unless all ranks of a node can reach the server that DISPLAY names, one of them starts Xvfb, and all of
  /// them set DISPLAY and XAUTHORITY to it. If that fails, DISPLAY is unset. Collective.
  explicit Display(const Communicator& ranks);
  ~Display();
  Display(const Display&) = delete;
  Display& operator=(const Display&) = delete;

 private:
  /// The display's name, or nothing.
  std::string start_server();
  bool try_server(const std::string& name);

  std::optional<ChildProcess> server_;
  std::string authority_file_;
};

}  // namespace halopde::insitu
