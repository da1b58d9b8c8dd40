export function listen(app) {
  const server = app.listen(Number(process.env.PORT ?? 3000), (error) => {
    if (error) throw error;
    console.log(`Notes is running at http://localhost:${server.address().port}`);
  });
}
