#include "wsnsim/topologies/reading/column_names.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {

std::optional<Role> role_of(std::string_view column_name) {
  constexpr std::array<std::pair<Role, std::string_view>, 14> kNames{{
      {Role::sender,
       "sender source src from tx transmitter senderid sourceid srcid fromid txid "
       "fromnode fromnodeid sourcenode"},
      {Role::receiver,
       "receiver target dst dest destination to rx receiverid targetid dstid toid "
       "rxid tonode tonodeid targetnode"},
      {Role::delivery,
       "delivery deliveryratio deliveryrate packetdeliveryratio pdr prr ratio "
       "packetreceptionratio probability prob"},
      {Role::gain, "gain gaindb linkgain"},
      {Role::time, "datetime timestamp time date"},
      {Role::frequency, "channel channels"},
      {Role::id, "id node nodeid mote moteid sensor sensorid mac address name"},
      {Role::x, "x xm posx xpos xposition xcoord xcoordinate east easting"},
      {Role::y, "y ym posy ypos yposition ycoord ycoordinate north northing"},
      {Role::z,
       "z zm posz zpos zposition zcoord zcoordinate height heightm altitude alt altitudem "
       "elevation elevationm"},
      {Role::latitude,
       "latitude lat latdeg latitudedeg latitudedegrees latitude° decimallatitude gpslat"},
      {Role::longitude,
       "longitude lon lng long londeg longitudedeg longitudedegrees longitude° decimallongitude "
       "gpslon"},
      {Role::color, "color colour"},
      {Role::parent, "parent parentid parentnode nexthop"},
  }};
  std::string key = lower_case(column_name);
  std::erase_if(key, [](char letter) { return !is_letter(letter) && !is_digit(letter); });
  for (auto [role, names] : kNames) {
    while (!names.empty()) {
      if (take_until(names, ' ') == key) return role;
    }
  }
  return std::nullopt;
}

bool has_word(std::string_view column_name, std::string_view words) {
  std::string spaced = " " + lower_case(column_name) + " ";
  std::ranges::replace_if(
      spaced, [](char letter) { return !is_letter(letter) && !is_digit(letter); }, ' ');
  while (!words.empty()) {
    if (spaced.find(fmt::format(" {} ", take_until(words, ' '))) != std::string::npos) return true;
  }
  return false;
}

bool names_time(std::string_view column_name) {
  return has_word(
      column_name,
      "time timestamp datetime date t second seconds minute minutes hour hours day days");
}

}  // namespace wsnsim::files
