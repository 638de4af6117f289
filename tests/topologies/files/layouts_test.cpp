// Networks as other programs save them, and positions in degrees.
#include <cmath>

#include "wsnsim/sim/core/geometry.hpp"
#include "wsnsim/tests/topologies/files/samples.hpp"

namespace wsnsim::test {

TEST_CASE("graphs are recognized in the forms that other programs write") {
  const Desk desk;
  for (
      const auto& [bytes, expected] : std::vector<Case>{
          {"/* a\n b */ strict digraph \"g\" {\n graph [a=1];\n a -> {b \"c d\"} [label=\"--}\"]; "
           "e }",
           "a b c d e | a-b a-c d"},
          {"graph{3--1--2 // note\n}\n", "1 2 3 | 1-2 1-3"},
          {R"({"nodes": [{"id": "a", "pos": [1, 2]}, {"id": "b", "pos": [3, 4]}], "edges": [{"source": "b", "target": "a"}]})",
           "a@1,2,0 b@3,4,0 | a-b"},
          {"{\n\"nodes\": [{\"name\": \"x\"}, {\"name\": \"y\"}],\n\"links\": [{\"source\": 0, "
           "\"target\": 1, \"pdr\": 0.5}]}",
           "x y | x-y x>y:0.5 y>x:0.5"},
          {"#a.py\n# GMT today\n0 1\n1 2\n2\n", "0 1 2 | 0-1 1-2"},
          {"a: b, c\nb: c\nc:\n", "a b c | a-b a-c b-c"},
          {"1 2 4\n2 1 3\n3 2 4\n4 3 1\n", "1 2 3 4 | 1-2 1-4 2-3 3-4"},
          {"% METIS\n4 4\n2 4\n1 3\n2 4\n3 1\n", "1 2 3 4 | 1-2 1-4 2-3 3-4"},
          {"4\n0 1\n1 2\n", "0 1 2 3 | 0-1 1-2"},
          {"2\na,b\nb,c\n", "a b c | a-b b-c"},
          {"3\n2\n1 2\n2 3\n", "1 2 3 | 1-2 2-3"},
          {"4 3\n0 1\n1 2\n1 3\n", "0 1 2 3 | 0-1 1-2 1-3"},
          {"4 4 3\n1 2\n1 3\n1 4\n", "1 2 3 4 | 1-2 1-3 1-4"},
          {"4 1\n1 2\n2 3\n3 4\n", "1 2 3 4 | 1-2 1-4 2-3 3-4"},
          {"# sink first\n0>1:51,2:62.5\n1>0:50\n", "0 1 2 | 0>1:-51dB 0>2:-62.5dB 1>0:-50dB"},
          {"{}\ndatetime,src,dst,pdr\n2020-01-01 08:00,,,0.1\n2020-01-01 08:00,1,,0.2\n2020-01-01 "
           "08:00,1,2,0.5\n",
           "1 2 | 1>2:0.5"},
          {"{ // TSCH-Sim\n\"CONNECTIONS\": [{\"FROM_ID\": 1, \"TO_ID\": 2, \"LINK_QUALITY\": "
           "0.8},\n {\"FROM_ID\": 2, \"TO_ID\": 1}]}",
           "1 2 | 1>2:0.8 2>1:1"}}) {
    CAPTURE(bytes);
    CHECK(text_of(desk.links(bytes)) == expected);
  }
}

TEST_CASE("positions are recognized in the forms that other programs write") {
  const Desk desk;
  const char* const tsplib =
      "NAME : two\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
      " 1 0 5\n 2 1.0e1 5\nDEMAND_SECTION\n1 3\nEOF\n";
  for (
      const std::string bytes :
      {tsplib,
       R"({"items": [{"network_address": "1", "x": "0", "y": "5", "z": "0"}, {"network_address": "7", "x": " ", "y": " "}, {"network_address": "2", "x": "10", "y": "5"}]})",
       R"({"NODE_TYPES": [{"POSITIONS": [{"ID": 2, "X": 10, "Y": 5}]}], "POSITIONS": [{"ID": 1, "X": 0, "Y": 5}]})",
       "0.0 0 5 9 20 20\n0.0 10 5\n",
       "$node_(0) set X_ 0\n$node_(0) set Y_ 5\n$node_(1) set X_ 10\n$node_(1) set Y_ 5\n"}) {
    CAPTURE(bytes);
    CHECK(text_of(desk.positions(bytes)) == "1@0,5,0 2@10,5,0 |");
  }
  CHECK_THAT(desk.warnings(), mentions("left out 1 of 3 nodes") && mentions("`mobility.path`"));
}

TEST_CASE("Cooja's files give motes in both layouts, a range, and directed links") {
  const Desk desk;
  const auto simulation = [&](const std::string& medium) {
    return desk.links(
        "<?xml version='1.0' encoding='ISO-8859-1'?>\n<simconf><simulation><radiomedium>" + medium +
        "</radiomedium><mote><interface_config>P<x>1</x><y>2</y><z>3</z></interface_config>"
        "<interface_config>\nI\n<id>7</id></interface_config></"
        "mote><motetype><mote><interface_config>"
        "<pos x='4' "
        "y='5'/></interface_config><interface_config><id>3</id></interface_config></mote></"
        "motetype>"
        "</simulation><plugin><plugin_config><mote>0</mote></plugin_config></plugin></simconf>");
  };
  const NetworkDraft disk = simulation(
      "UDGM<transmitting_range>50.0</transmitting_range><success_ratio_rx>0.5</success_ratio_rx>");
  CHECK(text_of(disk) == "3@4,5,0 7@1,2,3 |");
  CHECK(disk.range_m == 50);
  CHECK_THAT(desk.warnings(), mentions("ignored success_ratio_rx"));
  CHECK(text_of(simulation(
            "<edge><source>7</source><dest>D<radio>3</radio><ratio>0.25</ratio></dest></edge>")) ==
        "3@4,5,0 7@1,2,3 | 7>3:0.25");
}

TEST_CASE("damaged and oversized layouts are refused with the cause") {
  const Desk desk;
  std::string crowd = "{";
  for (int node = 0; node < 1500; ++node) crowd += fmt::format("{} ", node);
  crowd += "}";
  for (const auto& [bytes, expected] :
       std::vector<Case>{{"graph { a -- }", "cannot be read as DOT"},
                         {"graph { a -- b", "cut off"},
                         {"graph { a -- b } graph { c }", "expected one graph"},
                         {fmt::format("graph {{ {0} -- {0} }}", crowd), "limit of 2000000 edges"},
                         {"graph { subgraph s " + crowd + " subgraph s {} -- subgraph s {} }",
                          "limit of 2000000 edges"},
                         {"graph " + std::string(200, '{'), "limit of 100 levels"},
                         {"{\"nodes\": " + std::string(200, '['), "limit of 100 levels"},
                         {R"({"nodes": [{"id": 1}], "links": [{"source": 1, "target": 5}]})",
                          "'5', which is not among the nodes"},
                         {R"({"nodes": [)", "cannot be read as JSON"},
                         {R"({"name": 1})", "no node-link graph"},
                         {"<!DOCTYPE simconf [<!ENTITY a 'b'>]><simconf/>", "entities"},
                         {"<simconf><simulation>", "cut off"},
                         {"DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n",
                          "has 2 nodes, but its DIMENSION is 3"},
                         {"0>1:51,2\n", "Castalia"},
                         {"3\n1 2\n3 4\n", "starts with the count 3, but has 4 nodes and 2 edges"},
                         {"9000000\n1 2\n", "limit"}}) {
    CAPTURE(bytes.substr(0, 100));
    CHECK_THAT(refusal([&, text = bytes] { desk.links(text); }), mentions(expected));
  }
  CHECK(text_of(desk.links("graph { a -- b }")) == "a b | a-b");
}

TEST_CASE("a # between blanks is part of a name that a number follows") {
  const Desk desk;
  CHECK(text_of(desk.links("Room # 1,Room # 2\nRoom # 2,Room # 3 # the last\n")) ==
        "Room # 1 Room # 2 Room # 3 | Room # 1-Room # 2 Room # 2-Room # 3");
  CHECK(text_of(desk.positions("name,x,y\nLab # east,0,0\nLab # west,1,2 # moved\n")) ==
        "Lab # east@0,0,0 Lab # west@1,2,0 |");
  CHECK(text_of(desk.links("1,2 # 3 m, or so\n2,3\n")) == "1 2 3 | 1-2 2-3");
}

TEST_CASE("degrees become metres, and are asked about when in doubt") {
  const Desk desk;
  // The lengths of a degree at 45 degrees north on WGS 84 are 111,132 m and 78,847 m.
  const auto check_site = [](const NetworkDraft& draft) {
    const auto& at = draft.site.positions;
    CHECK(distance_m(at[0], at[1]) == Approx(1111.32).margin(0.01));
    CHECK(distance_m(at[0], at[2]) == Approx(788.47).margin(0.01));
    CHECK(at[1][1] > 1111);
    CHECK(at[2][0] > 788);
  };
  const auto read = [&](std::string_view bytes, std::optional<Coordinates> said,
                        double range_m = 1500) {
    return read_network_files(
        {.positions = desk.file(bytes), .coordinates = said, .range_m = range_m});
  };
  const char* bare = "1,45,7\n2,45.01,7\n3,45,7.01\n";
  check_site(read(bare, Coordinates::degrees));
  check_site(read("Longitude,Latitude\n179.995,45\n179.995,45.01\n-179.995,45\n", {}));
  check_site(read("x,y\n7,45\n7,45.01\n7.01,45\n", Coordinates::degrees));
  check_site(read("-101 45\n-101 45.01\n-100.99 45\n", Coordinates::degrees));
  check_site(
      read("EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 45 7\n2 45.006 7\n3 45 7.006\n", {}));
  CHECK_THAT(refusal([&] { read(bare, {}); }), mentions("set `coordinates`"));
  CHECK(read(bare, Coordinates::metres).site.positions[1][0] == 45.01);
  CHECK_THAT(refusal([&] { read("lat,lon\n95,0\n0,0\n", {}); }), mentions("not on Earth"));
  CHECK_THAT(refusal([&] { read("lat,lon\n5,0\n0,0\n", Coordinates::metres); }),
             mentions("has latitudes"));
  read("1,21.5,23\n2,24.5,20\n3,1.5,2\n", {}, 100);
  CHECK(desk.warnings().empty());
  read("1,-33.9,151.2\n2,51.5,-0.1\n", {}, 2e6);
  CHECK_THAT(desk.warnings(), mentions("may be latitudes"));
}

TEST_CASE("row numbers, ids and numbered headers are not fitted") {
  const Desk desk;
  for (const std::string bytes :
       {"0,1\n1.5,7\n2.5,8\n4.0,9\n", ",0,1\n0,1.5,7\n1,2.5,8\n2,4,9\n",
        "No,a,y\n1,1.5,7\n2,2.5,8\n3,4,9\n", "a,PatientId,y\n1.5,9,7\n2.5,9,8\n4,3,9\n",
        "\"a\" \"y\"\n\"p q\" 1.5 7\n\"r\" 2.5 8\n\"s\" 4 9\n", "a,y\n1,1.5,7\n2,2.5,8\n3,4,9\n",
        "7 qid:1 1:1.5\n8 qid:1 1:2.5 # note\n9 qid:2 1:4\n"}) {
    CAPTURE(bytes);
    const Dataset data = read_dataset({desk.file(bytes)});
    CHECK(text_of(data.features) + " / " + text_of(data.response) == "1.5; 2.5; 4 / 7; 8; 9");
  }
  CHECK_THROWS_WITH(read_dataset({desk.file("1 qid:2")}), mentions("no features"));
  CHECK(read_dataset({desk.file("NO,a,y\n3,1,7\n3,2,8\n5,4,9\n")}).features.cols() == 2);
  CHECK(read_dataset({.source = desk.file("id,a,y\n1,1,7\n2,2,8\n"), .features = {"id", "a"}})
            .features.cols() == 2);
  CHECK(read_dataset({desk.file("1,5,7\n2,2,8\n3,4,9\n4,4,1\n")}).features.cols() == 2);
  CHECK_THAT(desk.warnings(), mentions("took column 1 for data, though it counts the rows"));
}

}  // namespace wsnsim::test
