# Receivers to copy into alertmanager.yml. Give each your own addresses and keys, and keep the ones that you use.
receivers:
  - name: on-call
    pagerduty_configs:
      - routing_key: YOUR-EVENTS-API-V2-KEY
        url: https://events.pagerduty.com/v2/enqueue
        description: '{{ template "cooling.title" . }}'
        severity: critical
        client_url: ""
        details:
          # Alertmanager 0.30 and later read a detail as YAML if they can, and "[CRITICAL] …" begins a list. The star prevents that.
          firing: '* {{ template "cooling.text" . }}'
          resolved: ""
        links:
          - href: '{{ template "cooling.link" (index .Alerts 0).Annotations.status_url }}'
            text: Status page
          - href: '{{ template "cooling.link" (index .Alerts 0).Annotations.dashboard_url }}'
            text: Dashboard
    # An app's message, not a group robot's. WeCom takes it only from the app's trusted addresses.
    # Use Alertmanager 0.26 or later, since 0.25 takes a refusal for a success.
    wechat_configs:
      - corp_id: YOUR-CORP-ID
        agent_id: "1000002"
        api_secret: YOUR-APP-SECRET
        api_url: https://qyapi.weixin.qq.com/cgi-bin/
        to_party: "2"
        message: '{{ template "cooling.text" . }}'
        send_resolved: true

  - name: team
    email_configs:
      - to: facilities@example.com
        from: alertmanager@example.com
        smarthost: mail.example.com:587
        require_tls: true
        headers:
          Subject: '{{ template "cooling.title" . }}'
        text: '{{ template "cooling.text" . }}'
        html: ""
        send_resolved: true

  # A service that raises its own alarm when nothing has arrived for five minutes.
  - name: heartbeat
    webhook_configs:
      - url: https://watchdog.example.com/cooling
        send_resolved: false

  - name: nobody
