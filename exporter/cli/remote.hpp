// How a command reads from the running exporter.
#pragma once

#include <string>

#include "exporter/http/client.hpp"

namespace cooling::cli {

struct Remote {
  std::string url = "http://localhost:10160";
  std::string ca_file;
  std::string cert_file;
  std::string key_file;
  std::string user;  // for an exporter that asks for a password
  std::string password_file;

  // `target` is a path and its query. The request has no credentials but the client's certificate.
  http::ClientRequest request(const std::string& target) const;
  // With the user's password. Throws if there is no answer, or if that is refused.
  http::ClientResponse get(const std::string& target) const;
};

// From the file, or else from the environment's variable. `flag` names the file's flag in an error.
std::string read_secret(const std::string& file, const char* variable, std::string_view what, std::string_view flag);

}  // namespace cooling::cli
