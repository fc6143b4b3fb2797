#include <spdlog/sinks/ringbuffer_sink.h>
#include <spdlog/spdlog.h>

#include "exporter/http/client.hpp"
#include "exporter/http/passwords.hpp"
#include "exporter/http/web_config.hpp"
#include "tests/unit/http/fixture.hpp"

namespace cooling::http {
namespace {

using namespace std::chrono_literals;
using Tls = Web;
using Passwords = Web;
using WebConfigFile = Web;
using Client = Web;

// Made by htpasswd -B, of "secret" and of "密:码".
const std::string secret_hash = "$2y$04$/1H8WPNaQdhvYKFg94NRm.ImONpFYugqW9s34PhhEMUV6.lmrMq4K";
const std::string chinese_hash = "$2y$04$wdCWqiva65nghZsnIWhEh.Ox2/wTF9VFxdHHA5XfkBdTqd1BNNGMi";
const std::string alice = "basic_auth_users:\n  alice: " + secret_hash + "\n";
const std::string verify_clients = "  client_auth_type: RequireAndVerifyClientCert\n  client_ca_file: ca.crt\n";

TEST_F(Tls, CurlIsServedOverTls) {
  start_tls();
  EXPECT_THAT(url, StartsWith("https://127.0.0.1:"));
  EXPECT_EQ(curl("--cacert ca.crt", "/peer"), "127.0.0.1 loopback tls");
  EXPECT_EQ(curl("--cacert ca.crt -o page -w %{size_download}", "/bytes/3000000"), "3000000");
  EXPECT_THAT(ask(get("/hello")), AllOf(StartsWith("HTTP/1.1 400 "), HasSubstr("use https://")));
}

TEST_F(Tls, TheChainAndKeyMayBeInline) {
  certify("ca");
  certify("middle", "ca");
  certify("server", "middle");
  start("tls_server_config:\n  cert: |\n" + shell("sed 's/^/    /' server.crt middle.crt") + "  key: |\n" +
        shell("sed 's/^/    /' server.key"));
  EXPECT_EQ(curl("--cacert ca.crt"), "hello");
}

TEST_F(Tls, VersionsOutsideTheRangeAreRefused) {
  start_tls("  min_version: TLS13\n");
  const auto connect = "openssl s_client -connect 127.0.0.1:" + std::to_string(port);
  EXPECT_THAT(shell(connect + " -tls1_2"), HasSubstr("alert protocol version"));
  EXPECT_THAT(shell(connect + " -tls1_3"), HasSubstr("New, TLSv1.3"));
  write("web.yml", tls_config + "  max_version: TLS12\n");
  EXPECT_THAT(shell(connect + " -tls1_2"), HasSubstr("New, TLSv1.2"));
  EXPECT_THAT(shell(connect + " -tls1_3"), HasSubstr("alert protocol version"));
}

TEST_F(Tls, EachClientAuthTypeAdmitsWhomItNames) {
  start_tls();
  certify("signed", "ca");
  certify("stranger");
  for (const auto& [policy, expected] : std::map<std::string, std::string>{
           {"RequestClientCert", "none stranger signed "},
           {"RequireAnyClientCert", "stranger signed "},
           {"VerifyClientCertIfGiven", "none signed "},
           {"RequireAndVerifyClientCert", "signed "},
       }) {
    start(tls_config + "  client_ca_file: ca.crt\n  client_auth_type: " + policy);
    std::string admitted;
    for (const std::string name : {"none", "stranger", "signed"}) {
      const auto identity = name == "none" ? "" : fmt::format("--cert {0}.crt --key {0}.key", name);
      if (curl("--cacert ca.crt " + identity) == "hello") admitted += name + " ";
    }
    EXPECT_EQ(admitted, expected) << policy;
  }
}

TEST_F(Tls, ARenewalIsPickedUpOnlyWhenWholeAndABrokenOneIsLoggedOnce) {
  const auto log = std::make_shared<spdlog::sinks::ringbuffer_sink_mt>(10);
  const auto usual = spdlog::default_logger();
  spdlog::set_default_logger(std::make_shared<spdlog::logger>("test", log));
  start_tls();
  certify("next");
  for (const auto* step : {"head -c 300 next.crt > server.crt", "cp next.crt server.crt"}) {
    EXPECT_EQ(shell(step), "");
    EXPECT_EQ(curl("--cacert ca.crt"), "hello");
    EXPECT_EQ(curl("--cacert ca.crt"), "hello");
  }
  EXPECT_EQ(shell("cp next.key server.key"), "");
  EXPECT_EQ(curl("--cacert next.crt"), "hello");
  server.reset();
  spdlog::set_default_logger(usual);
  EXPECT_THAT(log->last_formatted(), ElementsAre(HasSubstr("expected whole PEM certificates"),
                                                 HasSubstr("does not belong"), HasSubstr("Reloaded")));
}

TEST_F(Tls, AKeptConnectionEndsAfterARenewal) {
  start_tls();
  auto client = std::async(std::launch::async, [&] { return curl("-i --cacert ca.crt " + url + "/hold", "/a"); });
  const Respond respond = held.get_future().get();
  certify("server", "ca");
  respond({});
  EXPECT_THAT(client.get(), testing::ContainsRegex("Connection: keep-alive.*Connection: close.*GET"));
}

TEST_F(Passwords, OnlyTheRightPasswordOfTheRightUserPasses) {
  start(alice + "  bob: " + chinese_hash);
  for (int pass = 0; pass < 2; ++pass) {
    EXPECT_EQ(curl("-u alice:secret"), "hello");
    EXPECT_EQ(curl("-u bob:密:码"), "hello");
    for (const std::string wrong : {"", "-u alice:secreT", "-u alice:", "-u bob:secret", "-u eve:secret",
                                    "-H 'Authorization: Basic !'", "-H 'Authorization: Bearer secret'",
                                    "-H 'Authorization: Basic YWxpY2U6c2VjcmV0AHg='" /* alice:secret\0x */}) {
      EXPECT_THAT(curl("-i " + wrong), AllOf(StartsWith("HTTP/1.1 401 "), HasSubstr("WWW-Authenticate: Basic")))
          << wrong;
    }
  }
}

TEST_F(Passwords, ARouteWithItsOwnAuthenticationNeedsNone) {
  options.has_own_authentication = [](const Request& request) { return request.method == "PUT"; };
  start(alice);
  EXPECT_EQ(curl("-X PUT"), "hello");
  EXPECT_THAT(curl(""), HasSubstr("unauthorized"));
}

TEST_F(Passwords, EditedUsersAndHeadersApplyWithoutARestart) {
  start(alice);
  EXPECT_EQ(curl("-u alice:secret"), "hello");
  write("web.yml", "basic_auth_users:\n  alice: " + chinese_hash +
                       "\nhttp_server_config:\n  http2: false\n  headers:\n    X-Frame-Options: deny\n");
  EXPECT_THAT(curl("-u alice:secret"), HasSubstr("unauthorized"));
  EXPECT_THAT(curl("-i -u alice:密:码"), AllOf(HasSubstr("X-Frame-Options: deny\r\n"), EndsWith("hello")));
}

TEST(PasswordQueue, ABusyCheckerStillAdmitsARememberedPasswordAndRefusesToQueueMore) {
  using enum PasswordChecker::Result;
  const Users users{{"alice", secret_hash}};
  const std::string good = "Basic YWxpY2U6c2VjcmV0";  // alice:secret
  const std::string bad = "Basic YWxpY2U6eA==";       // alice:x
  std::promise<void> hashed;
  std::promise<void> release;
  std::vector<PasswordChecker::Result> results;
  PasswordChecker checker(1);
  checker.check(users, good, [&](auto) {
    hashed.set_value();
    release.get_future().wait();
  });
  hashed.get_future().wait();
  checker.check(users, bad, [](auto) {});
  checker.check(users, bad, [&](auto result) { results.push_back(result); });
  checker.check(users, good, [&](auto result) { results.push_back(result); });
  EXPECT_THAT(results, testing::ElementsAre(busy, right));
  release.set_value();
}

TEST_F(WebConfigFile, AFileCutShortNeverOpensTheServer) {
  start(alice);
  write("web.yml", "");
  EXPECT_THAT(curl(""), HasSubstr("unauthorized"));
  start_tls(verify_clients);
  for (const auto& part : {std::string(), tls_config}) {
    write("web.yml", part);
    EXPECT_THAT(curl("--cacert ca.crt"), HasSubstr("exit "));
    EXPECT_EQ(curl("--cacert ca.crt --cert server.crt --key server.key"), "hello");
  }
}

TEST_F(WebConfigFile, EachMistakeIsNamedWithItsPlace) {
  certify("server");
  certify("other");
  const std::string headers = "http_server_config:\n  headers:\n    ";
  for (const auto& [yaml, error] : std::map<std::string, std::string>{
           {"tls_config: {}", "1:1: unknown key \"tls_config\""},
           {"rate_limit: {}", "1:1: rate_limit is an exporter-toolkit key that this exporter does not implement"},
           {tls_config + "  cipher_suites: []", "4:3: cipher_suites is an exporter-toolkit key"},
           {tls_config + "  curve_preferences: []", "4:3: curve_preferences is an exporter-toolkit key"},
           {tls_config + "  client_allowed_sans: []", "4:3: client_allowed_sans is an exporter-toolkit key"},
           {tls_config + "  prefer_server_cipher_suites: true", "4:3: prefer_server_cipher_suites is an"},
           {tls_config + "  min_version: TLS10", "4:3: min_version must be TLS12 or TLS13"},
           {tls_config + "  min_version: TLS13\n  max_version: TLS12", "4:3: min_version is above max_version"},
           {tls_config + "  client_auth_type: [Always]", "4:3: client_auth_type must be NoClientCert or"},
           {tls_config + "  client_auth_type: VerifyClientCertIfGiven", "4:3: VerifyClientCertIfGiven needs client_ca"},
           {tls_config + "  client_ca_file: other.crt", "1:1: a client CA has no effect"},
           {tls_config + "  cert: text", "2:3: cert_file: cert is given too"},
           {tls_config + "  key_file: other.key", "4:3: \"key_file\" is given twice"},
           {"tls_server_config:\n  cert_file: server.crt", "1:1: key_file is missing"},
           {"tls_server_config:\n  cert_file: gone.crt", "2:3: cert_file: cannot read "},
           {"tls_server_config: {cert_file: server.crt,\n key_file: other.key}", "2:2: key_file: the key does not"},
           {"tls_server_config: yes", "1:1: tls_server_config must hold"},
           {"http_server_config:\n  http2: true", "2:3: http2 must be false"},
           {headers + "Server: x", "3:5: unknown key \"Server\""},
           {headers + "X-Frame-Options: allow", "3:5: X-Frame-Options must be deny or sameorigin"},
           {"basic_auth_users:\n  alice: secret", "2:3: the password of \"alice\" must be a bcrypt hash"},
           {"basic_auth_users:\n  a:b: " + secret_hash, "2:3: a user's name cannot"},
           {"{}\n---\n" + alice, "2:1: the rest of the file would be ignored"},
           {",", "1:1: the rest of the file would be ignored"},
           {"a: b: c", "1:5: not valid YAML"},
           {"basic_auth_users:\n\ta: " + secret_hash, "2:1: this line is indented with a tab"},
           {"# 用户，\nbasic_auth_users：\n  a: " + secret_hash, "2:1: in this line: ： (U+FF1A) is a full-width"},
           {"basic_auth_users:\n  a:\u00A0" + secret_hash, "2:1: in this line: a full-width or non-breaking space"},
           {std::string(3000, '['), "1:"},
       }) {
    write("web.yml", yaml);
    EXPECT_THAT(error_of([&] { load_web_config(folder / "web.yml"); }), HasSubstr("/web.yml:" + error));
  }
}

TEST_F(WebConfigFile, ChineseUserNamesAreReadFromGbkAndUtf16) {
  write("utf8.yml", "basic_auth_users:\r\n  值班: " + secret_hash + "\r\n");
  for (const std::string encoding : {"GBK", "UTF-16"}) {
    EXPECT_EQ(shell("iconv -f UTF-8 -t " + encoding + " utf8.yml > web.yml"), "");
    EXPECT_EQ(load_web_config(folder / "web.yml").users, (Users{{"值班", secret_hash}}));
  }
}

TEST_F(WebConfigFile, AMissingFileIsAnError) {
  EXPECT_THAT(error_of([&] { load_web_config(folder / "gone.yml"); }), HasSubstr("gone.yml: cannot open it"));
}

TEST_F(WebConfigFile, AllErrorsAreListed) {
  EXPECT_THAT(error_of([&] { start("b: 1\na: 2\n"); }), testing::ContainsRegex("yml:1:1: .*\n.*yml:2:1: "));
}

ClientError failure_of(const ClientRequest& request) {
  try {
    return {"status " + std::to_string(fetch(request).status), true};
  } catch (const ClientError& error) {
    return error;
  }
}

TEST_F(Client, SendsAndReceivesEveryPart) {
  start();
  const auto response = fetch({.method = "PUT",
                               .url = url + "/prefix/" + percent_encode("温 a/b?") + "?dry_run=true",
                               .headers = {{"X-Note", "n"}},
                               .body = "24.5"});
  EXPECT_EQ(response.status, 200);
  EXPECT_EQ(response.headers.at("content-type"), "text/plain; charset=utf-8");
  EXPECT_EQ(response.body, "PUT [prefix] [温 a/b?] dry_run=true note:n body:24.5");
  EXPECT_EQ(fetch({.url = url + "/throw"}).status, 500);
  EXPECT_EQ(fetch({.url = url + "/bytes/1000000"}).body.size(), 1000000U);
}

TEST(Url, PartsAreFound) {
  const auto url = parse_url("HTTPS://[fe80::1]?a");
  EXPECT_TRUE(url.tls);
  EXPECT_EQ(url.server.host, "fe80::1");
  EXPECT_EQ(to_string(url.server), "[fe80::1]:443");
  EXPECT_EQ(url.target, "/?a");
  for (const auto* bad : {"host:80", "http://", "http://a:b", "http://u:p@a", "http://a/b c", "http://a/\r\n"}) {
    EXPECT_THROW(parse_url(bad), std::runtime_error) << bad;
  }
  EXPECT_EQ(percent_encode("a-_.~ /温"), "a-_.~%20%2F%E6%B8%A9");
}

TEST_F(Client, AnErrorTellsWhetherTheRequestMayHaveBeenSent) {
  start();
  const auto silence = failure_of({.url = url + "/hold", .timeout = 500ms});
  EXPECT_THAT(silence.what(), HasSubstr("timed out"));
  EXPECT_TRUE(silence.may_have_been_sent);
  server.reset();
  const auto refusal = failure_of({.url = url});
  EXPECT_THAT(refusal.what(), HasSubstr("Connection refused"));
  EXPECT_FALSE(refusal.may_have_been_sent);
}

TEST_F(Client, PresentsItsCertificate) {
  start_tls(verify_clients);
  certify("client", "ca");
  ClientRequest request{.url = "https://localhost:" + std::to_string(port) + "/hello", .ca_file = folder / "ca.crt"};
  EXPECT_THAT(failure_of(request).what(), HasSubstr("certificate required"));
  request.cert_file = folder / "client.crt";
  request.key_file = folder / "client.key";
  EXPECT_EQ(fetch(request).body, "hello");
}

TEST_F(Client, SendsNothingToAnUnknownAuthorityOrAnotherName) {
  certify("server", "", "DNS:other.invalid");
  start(tls_config);
  for (const auto& [request, cause] : std::vector<std::pair<ClientRequest, std::string>>{
           {{.url = url}, "self-signed"},
           {{.url = url, .ca_file = folder / "server.crt"}, "IP address mismatch"},
           {{.url = "https://localhost:" + std::to_string(port), .ca_file = folder / "server.crt"},
            "hostname mismatch"},
       }) {
    const auto error = failure_of(request);
    EXPECT_THAT(error.what(), HasSubstr(cause));
    EXPECT_FALSE(error.may_have_been_sent);
  }
}

}  // namespace
}  // namespace cooling::http
