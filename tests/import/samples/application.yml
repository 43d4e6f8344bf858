# 订单服务
info:
  version: @project.version@
spring:
  datasource:
    password: SECRET-database
rocketmq:
  name-server: 10.0.0.1:9876;10.0.0.2:9876
  producer:
    group: checkout
    sendMessageTimeout: 5000 # 发送超时
    retry-times-when-send-failed: "3"
    retry-times-when-send-async-failed: 0
    retry-next-server: yes
    access-key: SECRET-access
    secret-key: SECRET-key
  consumer:
    max-message-size: 1
