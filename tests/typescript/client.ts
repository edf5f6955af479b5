// Only type-checked, against the types that openapi-typescript makes from the schema.
import createClient from "openapi-fetch";
import type { paths } from "./schema.js";

const client = createClient<paths>({ baseUrl: "http://127.0.0.1:8000" });

export async function strongestLink(data: (number | null)[][]): Promise<string | undefined> {
  const submitted = await client.POST("/v1/fits", {
    params: { header: { Prefer: "wait=30" } },
    body: { data, max_edges: 3 },
  });
  if (submitted.error) throw new Error(`${submitted.error.code}: ${submitted.error.detail}`);
  const result = await client.GET("/v1/jobs/{id}/result", { params: { path: { id: submitted.data.id } } });
  const edge = result.data?.edges[0];
  return edge && `${edge.source} - ${edge.target}: ${edge.partial_correlation.toFixed(2)}`;
}

export function misspelt() {
  // @ts-expect-error: there is no such method
  return client.POST("/v1/fits", { body: { data: [], method: "lasso" } });
}
