# TLS and passwords for the exporter's pages; docs/tls.md explains them. As it stands, they are plain HTTP for anyone.

# tls_server_config:
#   cert_file: server.crt
#   key_file: server.key

# basic_auth_users:
#   prometheus: HASH  # from: htpasswd -nBC 10 prometheus
