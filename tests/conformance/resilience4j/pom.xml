<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the published jars of one release: mvn -Dresilience4j=2.4.0 dependency:build-classpath -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>rmqsim</groupId>
  <artifactId>resilience4j-conformance</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <dependencies>
    <!-- Retry, CircuitBreaker, and the classes that turn Spring properties into their settings -->
    <dependency>
      <groupId>io.github.resilience4j</groupId>
      <artifactId>resilience4j-framework-common</artifactId>
      <version>${resilience4j}</version>
    </dependency>
    <!-- For its exceptions -->
    <dependency>
      <groupId>org.apache.rocketmq</groupId>
      <artifactId>rocketmq-client</artifactId>
      <version>4.9.8</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>1.7.36</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.6.1</version>
      </plugin>
    </plugins>
  </build>
</project>
