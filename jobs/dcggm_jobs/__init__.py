"""What the API and the workers share: settings, models, job records and blob storage."""
