// A Node-RED node through which a test or a benchmark sends and hears messages, over the process's IPC channel.
module.exports = (RED) => {
  process.on('message', ({ to, message, ask }) => {
    if (to) RED.nodes.getNode(to).receive(message);
    if (ask === 'count') {
      const of = (kind) => process.getActiveResourcesInfo().filter((each) => each === kind).length;
      process.send({ from: ask, message: { sockets: of('UDPWrap'), timers: of('Timeout') } });
    } else if (ask === 'memory') {
      globalThis.gc();
      process.send({ from: ask, message: process.memoryUsage() });
    }
  });
  RED.nodes.registerType('probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (message) => process.send({ at: Number(process.hrtime.bigint()) / 1e6, from: this.id, message }));
  });
};
