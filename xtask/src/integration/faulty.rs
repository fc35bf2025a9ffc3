//! A small HTTP server that fails as a test tells it to. It also serves as a proxy for the others.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

pub(super) struct Request {
    /// How many came before it.
    pub(super) number: usize,
    pub(super) head: String,
}

pub(super) enum Answer {
    Whole(Vec<u8>),
    /// Some bytes, and then the connection is closed, or stays silent.
    Cut(Vec<u8>),
    Stalled(Vec<u8>),
    Reset,
    /// Connects the client to this port of the loopback address.
    Tunnel(u16),
}

pub(super) struct Faulty {
    pub(super) port: u16,
    heads: Arc<Mutex<Vec<String>>>,
}

pub(super) fn response(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status} X\r\n{headers}content-length: {}\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

impl Request {
    /// The right answer for a file, with some more headers.
    pub(super) fn part(&self, file: &[u8], headers: &str) -> Vec<u8> {
        let range = self.head.lines().find_map(|line| line.strip_prefix("range: bytes="));
        let (first, last) = range.and_then(|range| range.split_once('-')).expect("it has a range");
        let [first, last] = [first, last].map(|n| n.parse::<usize>().unwrap().min(file.len() - 1));
        let headers = format!("{headers}content-range: bytes {first}-{last}/{}\r\n", file.len());
        response(206, &headers, &file[first..=last])
    }
}

impl Faulty {
    pub(super) fn start(answer: impl Fn(&Request) -> Answer + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { port: listener.local_addr().unwrap().port(), heads: Arc::default() };
        let (heads, answer) = (server.heads.clone(), Arc::new(answer));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (heads, answer) = (heads.clone(), answer.clone());
                thread::spawn(move || serve(stream, &heads, &*answer));
            }
        });
        server
    }

    pub(super) fn url(&self) -> String {
        format!("http://127.0.0.1:{}/a.grax", self.port)
    }

    /// The heads of all requests so far.
    pub(super) fn heads(&self) -> Vec<String> {
        self.heads.lock().unwrap().clone()
    }
}

fn serve(
    mut stream: TcpStream,
    heads: &Mutex<Vec<String>>,
    answer: &dyn Fn(&Request) -> Answer,
) -> io::Result<u64> {
    let mut bytes = [0; 8192];
    // Closing with the request unread is what resets a connection.
    while let size @ 1.. = stream.peek(&mut bytes)? {
        if !bytes[..size].ends_with(b"\r\n\r\n") {
            thread::yield_now();
            continue;
        }
        let (head, mut heads) = (String::from_utf8_lossy(&bytes[..size]), heads.lock().unwrap());
        let request = Request { number: heads.len(), head: head.into() };
        heads.push(request.head.clone());
        drop(heads);
        let answer = answer(&request);
        if !matches!(answer, Answer::Reset) {
            stream.read_exact(&mut bytes[..size])?;
        }
        match answer {
            Answer::Whole(bytes) | Answer::Stalled(bytes) => stream.write_all(&bytes)?,
            Answer::Cut(bytes) => return stream.write_all(&bytes).map(|()| 0),
            Answer::Reset => break,
            Answer::Tunnel(port) => {
                let mut server = TcpStream::connect(("127.0.0.1", port))?;
                stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
                let (mut from, mut to) = (server.try_clone()?, stream.try_clone()?);
                thread::spawn(move || io::copy(&mut from, &mut to));
                return io::copy(&mut stream, &mut server);
            }
        }
    }
    Ok(0)
}
