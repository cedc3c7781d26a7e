// Stand-ins for the services that flows talk to, on this machine only.
const { once } = require("node:events");
const http = require("node:http");
const net = require("node:net");

async function listen(server, port = 0) {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server.address().port;
}

/** A web server that keeps what is posted to it. */
class Webhook {
  posts = [];
  body = "{}";
  /** Gives the status of each answer, and may set its headers. A post is kept only if that is 200. */
  answer = (response) => response.statusCode;

  #server = http.createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    response.statusCode = this.answer(response);
    if (response.statusCode === 200) this.posts.push({ url: request.url, headers: request.headers, body });
    response.end(this.body);
  });

  async start() {
    this.port = await listen(this.#server, this.port);
    this.origin = `http://127.0.0.1:${this.port}`;
    return this;
  }

  stop() {
    this.#server.closeAllConnections();
    return new Promise((resolve) => this.#server.close(resolve));
  }
}

/** An MQTT broker. Each start forgets everything, and uses the same port. */
class Broker {
  published = [];
  #broker;
  #server;

  async start() {
    this.published = [];
    this.#broker = await (await import("aedes")).Aedes.createBroker();
    this.#broker.on("publish", ({ topic, payload, retain }) => {
      if (!topic.startsWith("$")) this.published.push({ topic, payload: String(payload), retain });
    });
    this.#server = net.createServer(this.#broker.handle);
    this.port = await listen(this.#server, this.port);
    return this;
  }

  /** Core's config node for it. */
  get node() {
    return { id: "broker", type: "mqtt-broker", broker: "127.0.0.1", port: this.port };
  }

  last(topic) {
    return this.published.findLast((message) => message.topic === topic)?.payload;
  }

  publish(topic, payload, retain = false) {
    return new Promise((resolve) => this.#broker.publish({ topic, payload, retain, qos: 0 }, resolve));
  }

  stop() {
    return Promise.all([this.#broker, this.#server].map((each) => new Promise((resolve) => each.close(resolve))));
  }
}

module.exports = { Broker, Webhook };
