#include "wsnsim/sim/transport/settings.hpp"

#include "wsnsim/sim/core/catalogue.hpp"

namespace wsnsim {
namespace {

std::vector<Parameter> transport_parameters(const std::vector<Parameter>& own) {
  std::vector parameters{
      Parameter::choice("mode", "one frame for all neighbours, or one for each",
                        {"broadcast", "unicast"})
          .by_default("broadcast"),
      Parameter::choice("encoding", "how values travel",
                        {"float64", "float32", "float16", "fixed", "delta"})
          .by_default("float64"),
      Parameter::integer("bits", "per value in the fixed and delta encodings")
          .within(2, 52)
          .optional("16, or 4 for delta"),
      Parameter::integer("queue_length",
                         "datagrams that may wait to be sent, and as many to be received")
          .within(1, 1e6)
          .optional("16"),
      Parameter::choice("take_back", "a neighbour that was given up, once it is heard again",
                        {"always", "never"})
          .optional("always where nodes return or move, or data change; otherwise never"),
      Parameter::real("hello_s", "a node that misses a neighbour calls it at least this often")
          .within(1e-3, 1e6)
          .optional("10, or the period of nodes that sleep between data")};
  parameters.insert(parameters.end(), own.begin(), own.end());
  return parameters;
}

const Registration transport_registration([] {
  const TransportSettings defaults;
  Catalogue<TransportKind>::add(
      {"reliable", "Each frame is repeated until every receiver has acknowledged it",
       transport_parameters(
           {Parameter::integer(
                "max_attempts",
                "attempts at one frame before a neighbour is given up; unless it is "
                "set, it is 32 where nodes return or move, and a datagram gets 8 on tsch and lpl")
                .within(1, 1e6)
                .by_default(defaults.max_attempts)}),
       true});
  Catalogue<TransportKind>::add(
      {"best-effort", "One attempt; the algorithm sees the last value heard and its age",
       transport_parameters(
           {Parameter::integer("max_silent_rounds",
                               "messages in a row of which nothing is heard before a neighbour is "
                               "given up; unless it is set, 10 where nodes return or move")
                .within(1, 1e9)
                .by_default(defaults.max_silent_rounds),
            Parameter::real("round_s", "a gather ends with its round, by the node's own clock")
                .within(1e-3, 1e6)
                .optional("on tsch and lpl, it follows from the schedule; on the others there are "
                          "no rounds of time")}),
       false});
});

Encoding chosen_encoding(const Parameters& chosen) {
  const std::string& name = chosen.text("encoding");
  if (name == "float64") return {Encoding::Kind::float64, 64};
  if (name == "float32") return {Encoding::Kind::float32, 32};
  if (name == "float16") return {Encoding::Kind::float16, 16};
  const auto bits_or = [&](int usual) {
    return chosen.has("bits") ? static_cast<int>(chosen.integer("bits")) : usual;
  };
  if (name == "delta") return {Encoding::Kind::delta, bits_or(4)};
  return {Encoding::Kind::fixed, bits_or(16)};
}

}  // namespace

TransportSettings TransportKind::make(const Parameters& chosen) const {
  TransportSettings settings{.reliable = reliable,
                             .unicast = chosen.text("mode") == "unicast",
                             .encoding = chosen_encoding(chosen)};
  if (chosen.has("bits") && settings.encoding.kind < Encoding::Kind::fixed) {
    throw ParameterError("bits", R"(has no effect without encoding = "fixed" or "delta")");
  }
  if (chosen.has("queue_length"))
    settings.queue_length = static_cast<int>(chosen.integer("queue_length"));
  if (chosen.has("hello_s")) settings.hello_period = from_seconds(chosen.real("hello_s"));
  if (reliable) {
    settings.max_attempts = static_cast<int>(chosen.integer("max_attempts"));
    settings.max_attempts_is_given = chosen.given("max_attempts");
  } else {
    settings.max_silent_rounds = static_cast<int>(chosen.integer("max_silent_rounds"));
    if (chosen.has("round_s")) settings.round = from_seconds(chosen.real("round_s"));
  }
  return settings;
}

}  // namespace wsnsim
