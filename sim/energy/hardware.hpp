// What a node draws and how well it hears. docs/radio.md gives the source of each figure.
#pragma once

#include <string>
#include <vector>

#include "wsnsim/sim/core/parameters.hpp"

namespace wsnsim {

struct Hardware {
  double tx_mw;
  double rx_mw;     // receiving and listening alike
  double sleep_mw;  // of the whole mote
  double cpu_mw;    // on top of the radio, while the processor is awake
  double flops;     // in float32
  double wake_s;    // from sleep until the radio can receive or send
  double wake_mw;
  double tx_dbm;
  double noise_dbm;
  double sensitivity_dbm;
  double battery_j;  // infinite on mains power
  double ram_bytes;
};

struct HardwareKind {
  struct PowerLevel {
    double tx_dbm;
    double tx_mw;
  };

  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;  // one per figure
  std::vector<PowerLevel> levels;

  // Throws ParameterError for a transmit power whose draw is not known.
  Hardware make(const Parameters& figures) const;
};

}  // namespace wsnsim
