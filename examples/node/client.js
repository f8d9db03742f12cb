// Sends a gauge's tips to hyeto, and prints its design rain. README.md says how to run it.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const PROTOS = fileURLToPath(new URL("../../protos", import.meta.url));
const BATCH = 5000;

const { GatewayService, StatsService } = grpc.loadPackageDefinition(
  protoLoader.loadSync(["hyeto/v1/readings.proto", "hyeto/v1/stats.proto"], {
    includeDirs: [PROTOS],
    defaults: true,
  }),
).hyeto.v1;

function call(service, method, request) {
  const metadata = new grpc.Metadata();
  if (process.env.HYETO_TOKEN) metadata.set("authorization", `Bearer ${process.env.HYETO_TOKEN}`);
  return new Promise((resolve, reject) =>
    service[method](request, metadata, { deadline: Date.now() + 60_000 }, (error, response) =>
      error ? reject(error) : resolve(response),
    ),
  );
}

// Its time identifies a reading, so tips that share a second go in one reading.
function readTips(station, file) {
  const counts = new Map();
  for (const [index, line] of readFileSync(file, "utf8").split(/\r?\n/).entries()) {
    if (!line) continue;
    const time = new Date(line);
    if (time.toJSON()?.replace(".000Z", "Z") !== line || time.getUTCMilliseconds()) {
      throw new Error(`${file}, line ${index + 1}: write a time as 2024-05-01T10:00:30Z`);
    }
    counts.set(time / 1000, (counts.get(time / 1000) ?? 0) + 1);
  }
  return [...counts].map(([seconds, tips]) => ({ station, time: { seconds }, tips }));
}

async function main(address, station, file) {
  if (!file) throw new Error("usage: node client.js HOST:PORT STATION FILE");
  const credentials = grpc.credentials.createInsecure(); // createSsl() for a server with TLS

  const gateway = new GatewayService(address, credentials);
  const readings = readTips(station, file);
  for (let start = 0; start < readings.length; start += BATCH) {
    await call(gateway, "sendReadings", { readings: readings.slice(start, start + BATCH) });
  }

  const answer = await call(new StatsService(address, credentials), "getDesignRain", {
    station,
    variables: ["i10m", "i60m"],
    returnPeriodsYears: [1, 10],
  });
  console.log("variable,return_period_years,estimate,unit");
  for (const value of answer.values) {
    console.log([value.variable, value.returnPeriodYears, value.estimate.toFixed(3), value.unit].join());
  }
  for (const text of [...answer.warnings, ...answer.refusals]) console.error(`warning: ${text}`);
}

main(...process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
