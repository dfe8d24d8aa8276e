/**
 * The bucket's CORS policy, as `wrangler r2 bucket cors set` takes it: all that a browser sends with a ticket.
 * As with the API, any page may call, since what opens an object is the ticket's signature.
 */
export const BUCKET_CORS = {
  rules: [
    {
      allowed: {
        origins: ["*"],
        methods: ["GET", "PUT"],
        headers: ["content-md5", "content-type", "range", "x-amz-checksum-sha256"],
      },
      exposeHeaders: ["ETag"],
    },
  ],
};
