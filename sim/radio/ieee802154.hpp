// IEEE 802.15.4 at 2.4 GHz: sizes, timing and the error curve of its O-QPSK modulation.
#pragma once

#include "wsnsim/sim/core/time.hpp"

namespace wsnsim::ieee802154 {

// "Frame bytes" are those of the MAC frame. The preamble, delimiter and length come on top.
inline constexpr int kPreambleBytes = 6;
inline constexpr int kMaxFrameBytes = 127;
inline constexpr int kHeaderBytes = 9;
inline constexpr int kChecksumBytes = 2;
inline constexpr int kAckBytes = 5;

inline constexpr int kFirstFrequency = 11;
inline constexpr int kFrequencies = 16;

inline constexpr Time kBitTime = 4 * kMicrosecond;
inline constexpr Time kUntilDelimiterEnds = 160 * kMicrosecond;
inline constexpr Time kTurnaround = 192 * kMicrosecond;
inline constexpr Time kAckWait = 864 * kMicrosecond;
inline constexpr Time kBackoffUnit = 320 * kMicrosecond;
inline constexpr Time kClearChannelCheck = 128 * kMicrosecond;

constexpr int bits_on_air(int frame_bytes) { return 8 * (kPreambleBytes + frame_bytes); }
constexpr Time airtime(int frame_bytes) { return bits_on_air(frame_bytes) * kBitTime; }
constexpr Time gap_after(int frame_bytes) { return (frame_bytes <= 18 ? 192 : 640) * kMicrosecond; }

// One receiver's turn to acknowledge.
inline constexpr Time kAckSlot = kTurnaround + airtime(kAckBytes);

// At a linear signal to interference and noise ratio.
double bit_error_rate(double sinr);

// The standard's sensitivity is the level at which 1% of 20-byte frames are lost. On this curve
// that is so far above the receiver's own noise.
inline constexpr double kSensitivitySinrDb = 0.5087;
// -5 dB. A receiver does not find a preamble in more noise than that (as in ns-3's lr-wpan).
inline constexpr double kLockSinr = 0.31622776601683794;

// log(1 - bit_error_rate): a frame survives with exp(bits * this).
double log_bit_survival(double sinr);
// The same from a table, for each change of interference. A frame's chance is within 1e-8.
double tabled_log_bit_survival(double sinr);

}  // namespace wsnsim::ieee802154
