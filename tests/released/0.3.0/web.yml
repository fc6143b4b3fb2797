# The test makes the certificate. The password is "secret".
tls_server_config:
  cert_file: cert.pem
  key_file: key.pem
  client_auth_type: VerifyClientCertIfGiven
  client_ca_file: cert.pem
  min_version: TLS12
  max_version: TLS13
http_server_config:
  http2: false
  headers:
    Content-Security-Policy: default-src 'self'
    Strict-Transport-Security: max-age=31536000
    X-XSS-Protection: "0"
    X-Frame-Options: sameorigin
    X-Content-Type-Options: nosniff
basic_auth_users:
  prometheus: $2b$04$IUm2knT1o5GRoSK6ZHzYousatIhyDZEW4z21QBTOLDWhVlL1GSUaK
