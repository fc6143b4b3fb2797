#include <fcntl.h>
#include <sys/resource.h>

#include <list>

#include "exporter/http/gzip.hpp"
#include "tests/unit/http/fixture.hpp"

namespace cooling::http {
namespace {

using namespace std::chrono_literals;
using Http = Web;
using HttpLimits = Web;

constexpr auto chunked = "PUT / HTTP/1.1\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n";

TEST_F(Http, PathQueryHeadersAndBodyReachTheHandlerDecoded) {
  start();
  EXPECT_EQ(curl("", "/"), "GET");
  EXPECT_EQ(curl("", "/a+/b%2Fc/%E6%B8%A9?x=1+2%263&flag"), "GET [a+] [b/c] [温] flag= x=1 2&3");
  EXPECT_EQ(curl("-X PUT -H 'X-Note: a' -H 'x-NOTE: b' -d 24.5", "/p"), "PUT [p] note:a, b body:24.5");
  EXPECT_THAT(ask(get("http://x/a?b=c")), EndsWith("GET [a] b=c"));
  EXPECT_THAT(ask(chunked + std::string("2\r\nab\r\n1\r\nc\r\n0\r\n\r\n")), EndsWith("PUT body:abc"));
}

TEST_F(Http, MalformedRequestsGet400InJson) {
  start();
  for (const auto& request :
       {get("/%zz"), get("/%4"), get("/%-1"), get("*"), get("/?a=1&%61=2"), get("/?%FF&%FF"),
        get("/", "Transfer-Encoding: gzip\r\n"), get("/", "Content-Length: -1\r\n"), std::string("hello\r\n\r\n")}) {
    EXPECT_THAT(ask(request), AllOf(StartsWith("HTTP/1.1 400 "), HasSubstr(R"({"error":"malformed")"))) << request;
  }
}

TEST_F(Http, OneConnectionServesPipelinedRequestsInOrder) {
  start();
  EXPECT_THAT(ask("GET /a HTTP/1.1\r\n\r\n" + get("/b")),
              AllOf(HasSubstr("GET [a]HTTP/1.1 200 OK"), EndsWith("GET [b]")));
}

TEST_F(Http, HeadGivesTheLengthWithoutTheBody) {
  start();
  EXPECT_THAT(ask("HEAD /a HTTP/1.0\r\n\r\n"), AllOf(HasSubstr("Content-Length: 7\r\n"), EndsWith("\r\n\r\n"),
                                                     HasSubstr("X-Content-Type-Options: nosniff\r\n")));
}

TEST_F(Http, AClientThatExpectsContinueGetsIt) {
  start();
  const Peer peer(port, "PUT / HTTP/1.1\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
  EXPECT_EQ(peer.read("\r\n\r\n"), "HTTP/1.1 100 Continue\r\n\r\n");
  peer.send("on");
  EXPECT_THAT(peer.read(), EndsWith("PUT body:on"));
}

TEST_F(Http, LargeBodiesAreGzippedOnRequest) {
  start();
  EXPECT_THAT(curl("-i --compressed", "/bytes/100000"),
              AllOf(HasSubstr("Content-Encoding: gzip\r\n"), HasSubstr("Vary: Accept-Encoding\r\n"),
                    EndsWith("\n" + std::string(100000, 'x'))));
  EXPECT_THAT(curl("-i", "/bytes/2000"), AllOf(Not(HasSubstr("gzip")), HasSubstr("Vary: Accept-Encoding\r\n")));
  EXPECT_THAT(curl("-i --compressed"), AllOf(Not(HasSubstr("gzip")), EndsWith("hello")));
}

TEST(Gzip, AZeroWeightRefusesIt) {
  for (const auto* yes : {"gzip", "br, GZIP ; q=0.001", "*", "gzip;q=1.0,*;q=0", "*;q=0, gzip", "br;q=0.5 , gzip"})
    EXPECT_TRUE(accepts_gzip(yes)) << yes;
  for (const auto* no : {"", "br", "gzip;q=0", "*, gzip; q=0.000", "*;q=0"}) EXPECT_FALSE(accepts_gzip(no)) << no;
}

TEST_F(Http, AHandlerThatThrowsOrNeverRespondsGives500) {
  start();
  EXPECT_THAT(ask(get("/throw")), StartsWith("HTTP/1.1 500 "));
  EXPECT_THAT(ask(get("/drop")), StartsWith("HTTP/1.1 500 "));
  EXPECT_EQ(curl(""), "hello");
}

TEST_F(Http, AHeaderCannotAddALine) {
  start();
  EXPECT_THAT(ask(get("/header/A/b%0D%0AC:d")), HasSubstr("\r\nA: b  C:d\r\n"));
  EXPECT_THAT(ask(get("/header/A%0D%0AExtra/b")), AllOf(StartsWith("HTTP/1.1 200 "), Not(HasSubstr("Extra"))));
}

TEST_F(Http, AWildcardListenerShowsIpv4PeersAsIpv4) {
  options.listen_address = ":0";
  start();
  EXPECT_THAT(url, StartsWith("http://localhost:"));
  EXPECT_THAT(ask(get("/peer")), EndsWith("\n127.0.0.1 loopback"));
}

TEST_F(Http, AnUnusableAddressIsExplained) {
  start();
  options.listen_address = "127.0.0.1:" + std::to_string(port);
  EXPECT_THAT(error_of([&] { const Server second(options, {}); }), HasSubstr("Address already in use"));
  for (const auto* address : {"10160", ":65536", "::1:80", "[::1]", ":"}) {
    options.listen_address = address;
    EXPECT_THAT(error_of([&] { start(); }), HasSubstr("expected HOST:PORT")) << address;
  }
}

TEST_F(Http, AResponseGivenBeforeTheStopGoesOut) {
  start();
  const Peer idle(port);
  const Peer peer(port, "GET /hold HTTP/1.1\r\n\r\n");
  held.get_future().get()({.body = "last"});
  server.reset();
  EXPECT_THAT(peer.read(), EndsWith("last"));
}

TEST_F(Http, RespondingAfterTheStopDoesNothing) {
  start();
  const Peer peer(port, get("/hold"));
  const Respond respond = held.get_future().get();
  server.reset();
  respond({.body = "late"});
  EXPECT_EQ(peer.read(), "");
}

TEST_F(HttpLimits, HeadersPastTheLimitGet431) {
  start();
  const auto padded = [](std::size_t size) {
    return get("/", "A: " + std::string(size - get("/", "A: \r\n").size(), 'a') + "\r\n");
  };
  EXPECT_THAT(ask(padded(16384)), StartsWith("HTTP/1.1 200 "));
  EXPECT_THAT(ask(padded(16385)), StartsWith("HTTP/1.1 431 "));
  EXPECT_THAT(ask("GET /" + std::string(100000, 'a')), StartsWith("HTTP/1.1 431 "));
  std::string many;
  for (int i = 0; i < 5000; ++i) many += "A: b\r\n";
  EXPECT_THAT(ask(get("/", many)), StartsWith("HTTP/1.1 431 "));
}

TEST_F(HttpLimits, BodiesPastTheLimitGet413) {
  start();
  const std::string full(16384, 'a');
  EXPECT_THAT(ask(get("/", "Content-Length: 16384\r\n") + full), EndsWith(full));
  for (const auto& request :
       {get("/", "Content-Length: 16385\r\nExpect: 100-continue\r\n"),
        get("/", "Content-Length: 5000000\r\n") + std::string(5000000, 'a'),
        chunked + ("4000\r\n" + full + "\r\n1\r\na\r\n0\r\n\r\n"), chunked + ("1;" + std::string(100000, 'a'))}) {
    EXPECT_THAT(ask(request), StartsWith("HTTP/1.1 413 "));
  }
}

TEST_F(HttpLimits, AnUnfinishedRequestGets408AndASilentClientIsClosed) {
  options.limits.request_time = 200ms;
  start();
  const Peer silent(port);
  const Peer half_body(port, get("/", "Content-Length: 2\r\n") + "a");
  EXPECT_THAT(ask("GET / HT"), StartsWith("HTTP/1.1 408 "));
  EXPECT_THAT(half_body.read(), StartsWith("HTTP/1.1 408 "));
  EXPECT_EQ(silent.read(), "");
}

TEST_F(HttpLimits, AnIdleConnectionIsClosed) {
  options.limits.idle_time = 50ms;
  options.limits.request_time = 1h;
  start();
  EXPECT_THAT(ask("GET /hello HTTP/1.1\r\n\r\n"), AllOf(HasSubstr("keep-alive"), EndsWith("hello")));
}

TEST_F(HttpLimits, AResponseThatIsNotTakenIsDropped) {
  options.limits.response_time = 50ms;
  options.limits.request_time = 500ms;
  start();
  const Peer stalled(port, get("/bytes/8000000"));
  stalled.read("200 OK");
  // This one ends by a later timer of the same thread.
  EXPECT_EQ(ask(""), "");
  EXPECT_LT(stalled.read().size(), 7000000U);
}

TEST_F(HttpLimits, AResponseThatWasBegunIsFinishedAndOneWithoutRoomIsRefusedAtItsStart) {
  options.limits.unsent_bytes = 3000000;
  options.limits.stall_time = 1h;
  start();
  const Peer slow(port, get("/bytes/8000000"));
  const auto begun = slow.read("200 OK");
  EXPECT_EQ(curl(""), "hello");
  EXPECT_GT(ask(get("/bytes/2000000")).size(), 2000000U);
  EXPECT_THAT(ask(get("/bytes/4000000")), AllOf(StartsWith("HTTP/1.1 503 "), HasSubstr("Retry-After")));
  EXPECT_GT(begun.size() + slow.read().size(), 8000000U);
}

TEST_F(HttpLimits, AStalledClientGivesWayPastTheMemoryLimit) {
  options.limits.unsent_bytes = 3000000;
  options.limits.stall_time = 0ms;
  start();
  const Peer stalled(port, get("/bytes/8000000"));
  stalled.read("200 OK");
  EXPECT_GT(ask(get("/bytes/8000000")).size(), 8000000U);
  EXPECT_LT(stalled.read().size(), 7000000U);
}

TEST_F(HttpLimits, HundredsOfIdleAndSlowClientsDoNotHoldUpAScrape) {
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::max<rlim_t>(files.rlim_cur, 2048);
  ASSERT_EQ(::setrlimit(RLIMIT_NOFILE, &files), 0);
  options.limits.request_time = 1h;
  start();
  std::list<Peer> crowd;
  for (int i = 0; i < 500; ++i) crowd.emplace_back(port);
  for (int i = 0; i < 200; ++i) crowd.emplace_back(port, "GET /hello HT");
  for (int i = 0; i < 20; ++i) crowd.emplace_back(port, get("/bytes/1000000"));
  EXPECT_EQ(curl(""), "hello");
  crowd.front().send(get("/hello"));
  EXPECT_THAT(crowd.front().read(), EndsWith("hello"));
}

TEST_F(HttpLimits, AFullServerEvictsTheLongestIdleButNotOneThatWaitsForItsHandler) {
  options.limits.connections = 3;
  options.limits.request_time = 1h;
  start();
  const Peer waiting(port, get("/hold"));
  const Respond respond = held.get_future().get();
  const Peer older(port);
  const Peer newer(port);
  EXPECT_EQ(curl(""), "hello");
  EXPECT_EQ(older.read(), "");
  newer.send(get("/hello"));
  EXPECT_THAT(newer.read(), EndsWith("hello"));
  respond({.body = "written"});
  EXPECT_THAT(waiting.read(), EndsWith("written"));
}

TEST_F(HttpLimits, WaitingForTheHandlerHasNoTimeLimit) {
  options.limits.request_time = options.limits.idle_time = 300ms;
  start();
  const Peer waiting(port, get("/hold"));
  const Respond respond = held.get_future().get();
  EXPECT_EQ(ask(""), "");
  respond({.body = "written"});
  EXPECT_THAT(waiting.read(), EndsWith("written"));
}

// The sanitizers open a pipe to check a pointer, and report a false fault when they cannot.
#ifndef __SANITIZE_ADDRESS__
TEST_F(HttpLimits, WithoutDescriptorsAnIdleClientMakesRoom) {
  start();
  const Peer idle(port, "GET /hello HTTP/1.1\r\n\r\n");
  idle.read("hello");
  // Leaves one descriptor, for the next client's own end.
  const int last = ::open("/dev/null", O_RDONLY);
  ::close(last);
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  const rlimit few{static_cast<rlim_t>(last) + 1, files.rlim_max};
  ASSERT_EQ(::setrlimit(RLIMIT_NOFILE, &few), 0);
  const auto answer = ask(get("/hello"));
  ::setrlimit(RLIMIT_NOFILE, &files);
  EXPECT_THAT(answer, EndsWith("hello"));
  EXPECT_EQ(idle.read(), "");
}
#endif

}  // namespace
}  // namespace cooling::http
