//! A real server, with and without TLS.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};

use super::{SAMPLE, SEARCH, expect_error, expect_found};
use crate::scratch::{Run, Scratch};

struct Nginx(Child);

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
#[ignore = "needs nginx and openssl"]
fn nginx_gives_the_lines_of_the_local_file() {
    let scratch = Scratch::new();
    let certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=test \
                       -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    let made = Run::of(Command::new("openssl").args(certificate.split_whitespace()).current_dir(scratch.path("")), b"");
    assert_eq!(made.status, Some(0), "{made:?}");
    let [plain, tls] =
        [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|free| free.local_addr().unwrap());
    let scratches = String::from_iter(
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path tmp;")),
    );
    let settings = format!(
        "daemon off; master_process off; pid pid; events {{}}
         http {{ {scratches} access_log off; gzip on; gzip_types *; server {{
           listen {plain}; listen {tls} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem; root .;
           location /up {{ return 302 https://{tls}/i.ldx; }}
           location /down {{ return 302 http://{plain}/i.ldx; }}
           location /whole {{ max_ranges 0; alias i.ldx; }}
         }} }}"
    );
    scratch.write("nginx.conf", settings).write("i.ldx", &SAMPLE.0);
    let _nginx = Nginx(
        Command::new("nginx").args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(scratch.path("")).spawn().unwrap(),
    );
    assert!((0..500).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        TcpStream::connect(tls).is_ok()
    }));
    let search = |url: String, trusted: &str| {
        Run::of(
            scratch.command(&[&SEARCH[..], &[&url]].concat()).env("SSL_CERT_FILE", trusted).env_remove("SSL_CERT_DIR"),
            b"",
        )
    };
    for url in [
        format!("http://{plain}/i.ldx"),
        format!("https://{tls}/i.ldx"),
        format!("http://{plain}/up"),
        format!("https://{tls}/whole"),
    ] {
        expect_found(&search(url, "cert.pem"));
    }
    expect_error(&search(format!("https://{tls}/i.ldx"), "key.pem"), "SSL_CERT_FILE");
    expect_error(&search(format!("https://{tls}/down"), "cert.pem"), "from https");
}
