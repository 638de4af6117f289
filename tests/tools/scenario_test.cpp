// Reading scenarios: what is refused and how, and what --set and sweeps reach.
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/command.hpp"
#include "wsnsim/tests/support/experiment.hpp"
#include "wsnsim/tools/scenario/plan.hpp"
#include "wsnsim/tools/study/study.hpp"

namespace wsnsim::test {
namespace {

const std::string kValid = R"([topology]
kind = "cycle"
nodes = 6
[problem]
kind = "average"
[[algorithm]]
kind = "tb-adm"
)";

// Each configuration's value of a key, in order; "-" where it has none.
Words values_of(const std::string& key, const std::string& scenario, const Words& set = {},
                const Words& sweep = {}) {
  const Scratch scratch;
  const Study study({scratch.write("s.toml", scenario), set, sweep}, Study::Purpose::run);
  Words values;
  study.for_each_run([&](const Study::Entry& entry, int) {
    const auto& settings = entry.configuration.record.settings;
    values.push_back(settings.contains(key) ? to_text(settings.at(key)) : "-");
  });
  return values;
}

}  // namespace

TEST_CASE("a bad scenario exits 2 with the file, line, key and cause, and leaves no folder") {
  const auto [added, message] = GENERATE(table<std::string, std::string>({
      {"[chanel]", "s.toml:8: chanel: unknown section or key; did you mean 'channel'?"},
      {"[channel]\nkind = 'bernouli'",
       "s.toml:9: channel.kind: unknown kind 'bernouli'; did you mean 'bernoulli'?"},
      {"[channel]\nkind = 'bernoulli'\nloss = 2",
       "s.toml:10: channel.loss: expected a number from 0 to 1, got 2"},
      {"[channel]\nkind = 'bernoulli'\nloss = '0.1'",
       "s.toml:10: channel.loss: expected a number, got '0.1'; leave out the quotes"},
      {"[stop]\nrepetitions = 3", "did you mean repetitions above the first section?"},
      {"[[algorithm]]\nkind = 'mine'", "One of your own needs `plugins`"},
      {"[[algorithm]]\nkind = 'oreshkin'\nsetup = 'protocol'", "what oreshkin must know"},
      {"[channel]\nkind = 'bernoulli'\nloss = [0, 1]", "lists go under [sweep]"},
      {"[channel]\nkind = 'bernoulli'", "s.toml:8: channel.loss: missing; expected a number"},
      {"[channel]\nloss = 0.1",
       "s.toml:9: channel.loss: unknown key for perfect, which takes seed; it belongs to "
       "bernoulli"},
      {"[channel]\nkind = 'measured'", "s.toml:9: channel.kind: measured needs a file topology"},
      {"c = nan", "s.toml:8: algorithm.c: expected a number above 0, got nan"},
      {"c = { best_of = [1, -1] }", "s.toml:8: algorithm.c: expected a number above 0, got -1"},
      {"c = { tune = [2, 1] }", "is empty"},
      {"cc = 1", "s.toml:8: algorithm.cc: unknown key; did you mean 'c'?"},
      {"transport = { mode = 'multicast' }", "s.toml:8: transport.mode: unknown 'multicast'"},
      {"[transport]\nbits = 8", "s.toml:9: transport.bits: has no effect without"},
      {"[[algorithm]]\nkind = 'tb-adm'", "s.toml:8: algorithm.label: 'tb-adm' is taken"},
      {"[[algorithm]]\nkind = 'oreshkin'\nsetup = 'protocol'",
       "s.toml:10: algorithm.setup: no protocol finds"},
      {"[mac]\nkind = 'csma'\nmin_exponent = 6",
       "s.toml:10: mac.min_exponent: expected at most max_exponent"},
      {"[stop]\nmax_time_s = 'tune'", "has no default to search around"},
      {"[[fault]]\nnode = 7\nat_s = 1", "s.toml:9: fault.node: the network has no node '7'"},
      {"[[fault]]\nlink = [1, 3]\nat_s = 1", "s.toml:9: fault.link: 1 and 3 are not neighbours"},
      {"[[hardware.node]]\nid = 9\nbattery_j = inf",
       "s.toml:9: hardware.node.id: the network has no node '9'"},
      {"[sweep]\n'algorithm.c' = [1, 0]",
       "s.toml:9: algorithm.c: expected a number above 0, got 0"},
      {"[sweep]\n'topology.nodez' = [5]",
       "s.toml:9: topology.nodez: unknown key; did you mean 'nodes'?"},
      {"[sweep]\nseed = { from = 1, to = 1e9, step = 1 }", "limit of 10000000 runs"},
      {"c = = 1", "s.toml:8: not valid TOML"},
  }));
  const Scratch scratch;
  scratch.write("s.toml", kValid + added);
  const Finished finished = wsnsim(scratch, {"run", "s.toml"});
  CHECK(finished.status == 2);
  CHECK_THAT(finished.err, mentions(message));
  CHECK(finished.out.empty());
  CHECK_FALSE(std::filesystem::exists(scratch / "results"));
}

TEST_CASE("bad options exit 2 with the cause") {
  const auto [options, message] = GENERATE(table<Words, std::string>({
      {{"--set", "algorithm.rho=1"}, "--set: algorithm.rho: unknown key for tb-adm"},
      {{"--set", "algorithm.mine.c=1"}, "no [[algorithm]] has the label 'mine'"},
      {{"--set", "topolgy.nodes=5"}, "did you mean 'topology'?"},
      {{"--set", "topology.nodes=2000000"}, "from 3 to 1000000"},
      {{"--set", "topology.nodes=100000", "--set", "problem.dimension=1000000"},
       "problem.dimension: a run of 100000 nodes"},
      {{"--set", "problem.data=missing.csv"}, "there is no file 'missing.csv'"},
      {{"--set", "loss=0.1"}, "did you mean channel.loss?"},
      {{"--set", "algorithm.c=1,2"}, "use --sweep"},
      {{"--set", "nodes"}, "expected KEY=VALUE"},
      {{"--sweep", "algorithm.c=log:0:1:3"}, "ends above 0"},
      {{"--shard", "3/2"}, "I from 1 to N"},
      {{"--jobs", "0"}, "--jobs"},
      {{"--pcap", "no/such/folder.pcap"}, "cannot write"},
  }));
  const Scratch scratch;
  scratch.write("s.toml", kValid);
  const Finished finished = wsnsim(scratch, Words{"run", "s.toml"} + options);
  CHECK(finished.status == 2);
  CHECK_THAT(finished.err, mentions(message));
}

TEST_CASE("a scenario loads alike with a byte-order mark, CRLF or UTF-16") {
  const std::string clean = "title = 'Caf\xc3\xa9'\n" + kValid;
  std::string crlf, utf16 = "\xff\xfe";
  for (const char letter : clean)
    crlf += letter == '\n' ? std::string("\r\n") : std::string(1, letter);
  for (const char letter : "title = 'Caf\xe9'\n" + kValid) utf16 += {letter, '\0'};
  const Scratch scratch;
  const Plan expected(read_scenario(scratch.write("clean.toml", clean)));
  for (const std::string& saved : {"\xef\xbb\xbf" + clean, crlf, utf16}) {
    const Plan plan(read_scenario(scratch.write("saved.toml", saved)));
    CHECK(plan.title() == expected.title());
    CHECK(plan.configuration(0, 0).record.id == expected.configuration(0, 0).record.id);
  }
}

TEST_CASE("a mangled scenario is an input error or a scenario, never a crash") {
  const std::string original =
      read_file(source_folder() / "scenarios/starter.toml") +
      "[sweep]\nseed = { from = 1, to = 3, step = 1 }\n[[fault]]\nlink = [1, 2]\nat_s = 1\n";
  const Scratch scratch;
  Random random(1, 1, "mangling");
  int refused = 0;
  for (int round = 0; round < 1500; ++round) {
    std::string text = original;
    const std::size_t from = random.below(text.size());
    text.replace(random.below(text.size()), random.below(12),
                 original.substr(from, random.below(12)));
    try {
      Plan(read_scenario(scratch.write("s.toml", text))).configuration(0, 0);
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK(refused > 500);
  CHECK(refused < 1500);
}

TEST_CASE("--set reaches each algorithm that has the key, or one by its label") {
  const std::string three =
      kValid + "[[algorithm]]\nkind = 'd-admm'\n[[algorithm]]\nkind = 'schizas'\nlabel = 'v1.2'\n";
  CHECK(values_of("algorithm.rho", three, {"algorithm.rho=.5"}) == Words{"-", "0.5", "0.5"});
  CHECK(values_of("algorithm.rho", three, {"algorithm.v1.2.rho=3", "algorithm.rho=1"}) ==
        Words{"-", "1", "3"});
  CHECK(values_of("algorithm.kind", three, {"algorithm=v1.2"}) == Words{"schizas"});
  CHECK(values_of("mac.kind", three, {"algorithm.d-admm.mac.kind=tdma"}) ==
        Words{"ideal", "tdma", "ideal"});
  // tb-adm has no rho, so it runs once.
  CHECK(values_of("algorithm.rho", three, {}, {"algorithm.rho=1,2"}) ==
        Words{"-", "1", "1", "2", "2"});
}

TEST_CASE("ranges give round values, and whole ones for a whole-number key") {
  CHECK(values_of("algorithm.c", kValid, {}, {"algorithm.c=linear:0.1:0.4:4"}) ==
        Words{"0.1", "0.2", "0.3", "0.4"});
  CHECK(values_of("algorithm.c", kValid, {}, {"algorithm.c=log:0.01:10:4"}) ==
        Words{"0.01", "0.1", "1", "10"});
  CHECK(values_of("algorithm.c",
                  kValid + "[sweep]\nalgorithm.c = { from = 0.1, to = 0.75, step = 0.3 }") ==
        Words{"0.1", "0.4", "0.7"});
  CHECK(values_of("topology.nodes", kValid, {}, {"topology.nodes=log:10:100:3"}) ==
        Words{"10", "32", "100"});
}

TEST_CASE("a repeated section is an axis, and a swept kind takes only its own keys") {
  const std::string channels =
      kValid +
      "[[channel]]\nkind = 'perfect'\n[[channel]]\nlabel = 'bad'\nkind = 'bernoulli'\nloss = 0.5\n";
  CHECK(values_of("channel", channels) == Words{"perfect", "bad"});
  CHECK(values_of("channel.loss", channels, {}, {"channel.loss=0.1,0.2"}) ==
        Words{"-", "0.1", "0.2"});
  const std::string lossy = kValid + "[channel]\nkind = 'bernoulli'\nloss = 0.5\n";
  CHECK(values_of("channel.loss", lossy, {}, {"channel.kind=perfect,gilbert-elliott"}) ==
        Words{"-", "0.5"});
  CHECK(values_of("transport.bits", kValid + "[transport]\nbits = 8", {},
                  {"transport.encoding=fixed,float32"}) == Words{"8", "-"});
}

TEST_CASE("the transport defaults by channel and MAC, and an algorithm overrides it key by key") {
  CHECK(values_of("transport.kind", kValid, {}, {"mac.kind=ideal,tdma,csma"}) ==
        Words{"best-effort", "best-effort", "reliable"});
  const std::string overridden = kValid +
                                 "transport = { kind = 'best-effort' }\n[transport]\nkind = "
                                 "'reliable'\nmax_attempts = 5\nencoding = 'float32'";
  CHECK(values_of("transport.kind", overridden) == Words{"best-effort"});
  CHECK(values_of("transport.encoding", overridden) == Words{"float32"});
}

TEST_CASE("--set says when an algorithm keeps its own value, and how to change that") {
  const Scratch scratch;
  scratch.write("s.toml", kValid + "mac.kind = 'tdma'");
  const auto log_of = [&](const std::string& set) {
    return wsnsim(scratch, {"inspect", "s.toml", "--set", set}).err;
  };
  CHECK(log_of("mac.kind=csma") ==
        "wsnsim: warning: --set mac.kind does not change the algorithm at s.toml:8, which has its "
        "own value; --set algorithm.mac.kind does\n");
  CHECK(log_of("mac.kind=tdma").empty());
  CHECK(values_of("mac.kind", kValid + "mac.kind = 'tdma'", {"algorithm.mac.kind=csma"}) ==
        Words{"csma"});
}

TEST_CASE("an algorithm that insists on a MAC is not listed under another") {
  const std::string on_tdma = kValid + "mac.kind = 'tdma'\n[[mac]]\nkind = 'ideal'\n[[mac]]\n";
  CHECK(values_of("mac", on_tdma + "kind = 'csma'") == Words{"tdma"});
  CHECK(values_of("mac", on_tdma + "kind = 'csma'\nlabel = 'busy'") ==
        Words{"tdma", "busy as tdma"});
  CHECK(values_of("mac.max_frame_bytes", on_tdma + "kind = 'tdma'\nmax_frame_bytes = 60") ==
        Words{"60"});
}

TEST_CASE("nodes that are cut off or get no data are reported, once") {
  const Scratch scratch;
  scratch.write("links.txt", "1 2\n2 3\n4 5\n");
  scratch.write("rows.csv", "node,a,b\n1,1,2\n3,2,5\n");
  scratch.write("s.toml", R"(repetitions = 3
topology = { kind = "file", path = "links.txt", largest_component = true }
problem = { kind = "least-squares", data = "rows.csv", node_column = "node" }
algorithm.kind = "tb-adm")");
  CHECK(wsnsim(scratch, {"run", "s.toml", "--out", "out"}).err ==
        "wsnsim: warning: largest_component keeps 3 of 5 nodes\n"
        "wsnsim: warning: node_column gives no rows to 1 of 3 nodes, the first being '2'\n"
        "wsnsim: results are in out\n");
}

TEST_CASE("a repetition redraws each section that does not pin its seed") {
  const Sets field{"topology.kind=geometric", "topology.range_m=70"};
  const auto second_equals_first = [&](const Sets& sets) {
    const FinishedRun first = run_one(kValid, field + sets, 1),
                      second = run_one(kValid, field + sets, 2);
    return std::pair(first.network.positions == second.network.positions,
                     first.estimates == second.estimates);
  };
  CHECK(second_equals_first({}) == std::pair(false, false));
  CHECK(second_equals_first({"topology.seed=4"}) == std::pair(true, false));
  CHECK(second_equals_first({"topology.seed=4", "problem.seed=4"}) == std::pair(true, true));
}

TEST_CASE("one node's hardware can be overridden") {
  const FinishedRun run = run_one(
      kValid +
      "[hardware]\nbattery_j = 5\n[[hardware.node]]\nid = 2\nbattery_j = inf\ntx_dbm = -25");
  CHECK(std::isinf(run.nodes[1].battery_left_j));
  CHECK(run.nodes[1].energy_j.tx == Approx(run.nodes[0].energy_j.tx * 29.04 / 57.42));
  double hungriest_j = 0;
  for (const int node : {0, 2, 3, 4, 5})
    hungriest_j = std::max(hungriest_j, run.nodes[node].costs.energy_j);
  CHECK(run.run.verdict.battery_solves == 5 / hungriest_j);
}

TEST_CASE("under log-distance, neighbours can be those whose link is good enough") {
  const Sets sets{"topology.kind=geometric", "topology.nodes=30", "topology.side_m=150",
                  "topology.seed=1", "stop.max_iterations=1"};
  // Without shadowing, the sensitivity of -95 dBm is reached at 10^(40 / 24) m. There 99% of frames
  // of 26 bytes on air arrive, and so 0.99^(133 / 26) of the longest.
  const auto by_range =
      run_one(kValid, sets + Sets{"topology.range_m=46.41588833612779"}).network.edges;
  const Sets by_quality = sets + Sets{"topology.min_delivery=0.94989", "channel.kind=log-distance"};
  CHECK(run_one(kValid, by_quality + Sets{"channel.shadowing_db=0"}).network.edges == by_range);
  CHECK(run_one(kValid, by_quality).network.edges != by_range);
}

}  // namespace wsnsim::test
