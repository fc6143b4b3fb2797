// Plain HTTP requests and responses, so that only the server's own file sees Boost.Beast.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace cooling::http {

using Headers = std::vector<std::pair<std::string, std::string>>;

struct Request {
  std::string method;                          // HEAD arrives as GET; the server drops the body
  std::vector<std::string> path;               // percent-decoded segments: "/" is {}, "/a/b%2Fc" is {"a", "b/c"}
  std::map<std::string, std::string> query;    // decoded; a repeated key is refused before it gets here
  std::map<std::string, std::string> headers;  // names in lower case
  std::string body;
  std::string client;     // the peer's IP address
  bool loopback = false;  // the peer is this machine
  bool tls = false;
};

struct Response {
  int status = 200;
  std::string content_type = "text/plain; charset=utf-8";
  std::string body;
  Headers headers;
};

// Sends the response. Call it once, from any thread; it does nothing after the server has stopped.
using Respond = std::function<void(Response)>;

// Runs on the server's thread, so it hands slow work to another and responds from there.
using Handler = std::function<void(Request, Respond)>;

// The memory of the largest body that this thread has sent is kept for the next large one. Given back to malloc, it is
// soon cut into by a small object, and a second page's worth becomes resident.
void recycle_buffer(std::string body);
// Empty, but for its capacity.
std::string recycled_buffer();

// {"error": code, "message": message}
Response error_response(int status, const std::string& code, const std::string& message);

}  // namespace cooling::http
