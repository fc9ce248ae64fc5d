// The WebSocket to the web node.

const SILENCE = 2500; // ms without a message after which the node counts as gone
const LONGEST_RETRY = 3000; // ms

export class Link {
  #socket;
  #clock = 0;
  #retry = 0;
  #watchdog;

  /** `receive` gets each batch of changed values, with `connected` among them when that changes. */
  constructor(receive) {
    this.receive = receive;
    this.connected = null;
    this.#connect();
  }

  /** Nothing is queued while the link is down: a key must never arrive long after it was pressed. */
  send(event) {
    if (this.#socket.readyState === WebSocket.OPEN) {
      this.#socket.send(JSON.stringify({ ...event, clock: this.#clock }));
    }
  }

  #connect() {
    this.#socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
    this.#socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    this.#socket.onclose = () => {
      this.#lose();
      this.#retry = Math.min(2 * this.#retry || 200, LONGEST_RETRY);
      setTimeout(() => this.#connect(), this.#retry);
    };
  }

  #hear(news) {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#lose(), SILENCE);
    this.#retry = 0;
    if (!this.connected) news.connected = this.connected = true;
    this.#clock = news.clock ?? this.#clock;
    this.receive(news);
    // This answer is the console's heartbeat. A page that is hidden, frozen or broken gives none.
    if (news.clock && !document.hidden) this.send({ type: "alive" });
  }

  #lose() {
    this.connected = false;
    this.receive({ connected: false });
  }
}
